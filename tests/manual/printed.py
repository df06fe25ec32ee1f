"""The shell commands that the manual prints."""

import re
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
MANUAL = sorted(str(path.relative_to(ROOT)) for path in (ROOT / "docs").rglob("*.md"))
PAGES = ["README.md", "CONTRIBUTING.md", *MANUAL]

_NO_COMMANDS = {"text", "python", "toml", "json", "csv", "js", "xml", "java"}
_BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```$|`([^`]+)`", re.MULTILINE | re.DOTALL)
_PROGRAMS = "wattbus|make|python[\\d.]*|pip|pytest|curl|grep|git|mvn|java|go|npm|docker|openssl|\\."
_COMMAND = re.compile(rf"(\w+=\S+ )*(\.venv/bin/)?({_PROGRAMS}) \S.*|\.ci/run")


class Command(NamedTuple):
    """`shown` has the lines that the page prints under it."""

    page: str
    text: str
    shown: tuple[str, ...] = ()
    is_inline: bool = False


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks_of(page, language):
    return [body for kind, body, _ in _BLOCK.findall(text_of(page)) if kind == language]


def commands_of(page):
    return list(commands_in(page, text_of(page)))


def commands_in(page, text):
    """Those in `sh` and `console` blocks, and code within a line that begins with a program."""
    for language, body, inline in _BLOCK.findall(text):
        if inline:
            if _COMMAND.fullmatch(words := " ".join(inline.split())):
                yield Command(page, words, is_inline=True)
        elif language == "sh":
            yield from (Command(page, each) for each in _split(body))
        elif language == "console":
            for step in re.split(r"^\$ ", body, flags=re.MULTILINE)[1:]:
                command, *shown = step.splitlines()
                yield Command(page, command, tuple(shown))
        else:
            assert language in _NO_COMMANDS, f"{page}: is this block sh or text?\n{body}"


def _split(script):
    """A command goes on over the lines that are indented under it. Comments are left out."""
    for command in re.split(r"\n(?=\S)", script.strip()):
        yield re.sub(r" +# .*", "", command)
