import re
from pathlib import Path

import pytest
from typer.main import get_command

from infra.cli import app
from infra.commands._submit_help import MESSAGES
from schemas.files.uploads import FORMS
from streams.topics_page import page

ROOT = Path(__file__).parents[1]
MANUAL = sorted((ROOT / "docs").rglob("*.md"))
PAGES = [*sorted(ROOT.glob("*.md")), *MANUAL]
WATTBUS = get_command(app)


def test_the_page_of_topics_is_the_catalogues():
    """If not: make schemas."""
    assert (ROOT / "docs" / "topics.md").read_text() == page()


def anchors(path):
    headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_every_link_leads_somewhere(path):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", path.read_text())
    targets = [(path.parent / name if name else path, anchor) for name, anchor in links]
    assert [(t, a) for t, a in targets if not t.exists() or (a and a not in anchors(t))] == []


def test_the_index_lists_every_page():
    index = (ROOT / "docs/index.md").read_text()
    names = [str(path.relative_to(ROOT / "docs")) for path in MANUAL]
    assert [name for name in names if f"({name}" not in index] == ["index.md"]


def faults_of(line):
    """The words of a printed command that the command line does not know."""
    command, words = WATTBUS, line.split(" #")[0].split()
    known = set()
    for word in words:
        known |= {name for option in command.params for name in option.opts}
        command = getattr(command, "commands", {}).get(word, command)
    known |= {"--help", *(name for option in command.params for name in option.opts)}
    if words[0].isalpha() and words[0] not in WATTBUS.commands:
        yield words[0]
    if words[0] == "submit" and words[1:] and re.fullmatch("[a-z-]+", words[1]):
        yield from {words[1]} - {*MESSAGES, *FORMS}
    yield from (word for word in words if word.startswith("--") and word not in known)


@pytest.mark.parametrize("path", MANUAL, ids=lambda path: path.name)
def test_every_command_kind_option_and_example_file_that_a_page_names_exists(path):
    text = path.read_text()
    lines = re.findall(r"(?:^|`|\$ )wattbus ([a-z-][^`\n|]*)", "\n".join(code_of(text)), re.M)
    assert [fault for line in lines for fault in faults_of(line)] == []
    files = re.findall(r"(?<![\w/])examples/[\w/.-]*\w", text)
    assert [name for name in files if not (ROOT / name).exists() and "target" not in name] == []


def code_of(text):
    return re.findall(r"```.*?```|`[^`\n]+`", text, re.DOTALL)
