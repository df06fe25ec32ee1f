"""Which rejection codes and which branches of the rules a run of seeds never reached."""

import ast
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import schemas
import services

_ROOT = Path(services.__file__).parents[1]
_RULES = (Path(services.__file__).parent, Path(schemas.__file__).parent)
# These belong to the broker, the real clock, the portal or files, and no seed calls them.
_OUT_OF_REACH = (
    "schemas/avro",
    "schemas/files",
    "services/estimator",
    "services/gateway",
    "services/publication",
    "services/settlement/notes.py",
    "services/settlement/service.py",
)


def rejection_codes() -> dict[str, list[str]]:
    """Every code that the source names in an error, with the files that do."""
    found: dict[str, list[str]] = {}
    for path in sorted(path for folder in _RULES for path in folder.rglob("*.py")):
        if _name(path).startswith("schemas/files"):  # A file's errors name its columns.
            continue
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if (code := _code_of(node)) and _name(path) not in found.setdefault(code, []):
                found[code].append(_name(path))
    return dict(sorted(found.items()))


def _code_of(node: ast.AST) -> str | None:
    match node:
        case ast.Call(
            func=ast.Name(id="error" | "RuleError") | ast.Attribute(attr="error"),
            args=[ast.Constant(value=str(code)), _, *_],
        ) if re.fullmatch("[a-z-]+", code):
            return code
    return None


def _name(path: Path) -> str:
    return path.relative_to(_ROOT).as_posix()


@contextmanager
def watching_branches(is_wanted: bool) -> Iterator[dict[str, tuple[int, int, list[int]]]]:
    """Record which branches of the rules are taken.

    At the end the dictionary has, for each file: its branches, those taken, and the lines with one
    that was not.
    """
    found: dict[str, tuple[int, int, list[int]]] = {}
    if not is_wanted:
        yield found
        return
    from coverage import Coverage

    files = [
        path
        for folder in _RULES
        for path in sorted(folder.rglob("*.py"))
        if not _name(path).startswith(_OUT_OF_REACH) and not path.name.startswith("explain")
    ]
    watch = Coverage(data_file=None, config_file=False, branch=True, include=list(map(str, files)))
    with watch.collect():
        yield found
    for path in files:
        if lines := watch.branch_stats(str(path)):
            exits, taken = map(sum, zip(*lines.values(), strict=True))
            found[_name(path)] = exits, taken, [n for n, (of, got) in lines.items() if got < of]
