PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin

.PHONY: demo quick test lint format schemas examples manual

demo: .venv/product
	$(BIN)/wattbus demo $(ARGS)

quick: .venv/tools
	$(BIN)/pytest --numprocesses 2 --dist loadgroup -m "not bus" $(ARGS)

test: .venv/tools .venv/browser .venv/node
	$(BIN)/pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder $(ARGS)

lint: .venv/tools .venv/node
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	node_modules/.bin/biome ci --error-on-warnings

format: .venv/tools .venv/node
	$(BIN)/ruff check --select I --fix --quiet
	$(BIN)/ruff format
	node_modules/.bin/biome check --write

# The Java and Go examples against a real market. They need Maven, a JDK, Go and a C compiler.
examples: .venv/tools
	mvn --quiet --file examples/java package
	cd examples/go && go build -o place-order
	$(BIN)/pytest tests/infra/portal/other_languages.py

# The manual's commands that are too slow for `make test`: installs, whole demos and benchmarks.
manual: .venv/tools
	$(BIN)/pytest --verbose tests/manual/slow_commands.py $(ARGS)

schemas: .venv/product
	$(BIN)/python -m schemas.avro.generate
	$(BIN)/python -m streams.topics_page > docs/topics.md

.venv/product: pyproject.toml constraints.txt
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

.venv/tools: .venv/product
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

# Biome and axe-core check the dashboard. Only those who develop it need Node.
.venv/node: package.json package-lock.json | .venv/tools
	command -v npm || { [ "$$(id -u)" = 0 ] && apt-get update -qq && apt-get install -y -qq npm; }
	npm ci --silent --no-audit --no-fund
	touch $@

# The dashboard's tests need Chromium: the system's, Debian's if we may install it, or Playwright's.
.venv/browser: | .venv/tools
	command -v chromium || command -v chromium-browser || command -v google-chrome \
		|| { [ "$$(id -u)" = 0 ] && apt-get update -qq && apt-get install -y -qq chromium; } \
		|| $(BIN)/playwright install chromium
	touch $@
