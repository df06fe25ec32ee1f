# The hooks use the checkout's own tools, so their versions are those of constraints.txt.
repos:
  - repo: local
    hooks:
      - id: ruff
        name: ruff
        entry: .venv/bin/ruff check --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types: [python]
      - id: imports
        name: imports between folders
        entry: .venv/bin/lint-imports
        language: system
        types: [python]
        pass_filenames: false
