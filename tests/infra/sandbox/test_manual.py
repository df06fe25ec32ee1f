"""The manual's commands run as printed, page by page, in the tutorial's sandbox.

The last pages move its clock, so no test that uses the sandbox may sort after this file.
"""

import re
import shlex
from decimal import Decimal

import pytest

from tests.manual.exceptions import EXCEPTIONS, NAMES, NotRun, Quick, treatment_of
from tests.manual.printed import PAGES, ROOT, blocks_of, commands_in, commands_of
from tests.manual.reader import DEFICIT_INVOICE, TUTORIAL, follow
from tests.manual.terminal import Terminal, missing_lines

# Settlement's second run is there for others to compare. The last pages upset the market.
FIRST = ["docs/assurance.md", "docs/settlement.md", "docs/sandbox.md"]
LAST = ["docs/uploads.md", "docs/intraday.md", "docs/registration.md", "docs/access.md"]
ALL = [command for page in PAGES for command in commands_of(page)]


def quick_commands():
    """By page. A command that an earlier page has run is not run again for a passing mention."""
    others = [page for page in PAGES if page not in (TUTORIAL, *FIRST, *LAST)]
    seen = set()
    for page in (*FIRST, *others, *LAST):
        due = []
        for command in commands_of(page):
            is_repeat = command.is_inline and command.text in seen
            if isinstance(treatment_of(command), Quick) and not is_repeat:
                due.append(command)
                seen |= set() if command.text.startswith(". ") else {command.text}
        if due:
            yield pytest.param(due, id=page)


def test_the_tutorial_ends_in_an_invoice_for_two_mwh_with_tax(sandbox):
    price = Decimal(re.search(r"deficit price (\S+)", sandbox.tutorial_printed)[1])
    billed = Decimal(DEFICIT_INVOICE.search(sandbox.tutorial_printed)[2])
    assert abs(billed - -2 * price * Decimal("1.2")) <= Decimal("0.005")
    assert (sandbox.checkout / "deficit.pdf").read_bytes().startswith(b"%PDF")


def test_the_clients_first_program(sandbox):
    with Terminal(sandbox.checkout) as terminal:
        printed = terminal.run(f"python -c {shlex.quote(blocks_of('docs/client.md', 'python')[0])}")
    assert printed.startswith(("resting", "filled"))


@pytest.mark.parametrize("commands", list(quick_commands()))
def test_a_pages_commands(sandbox, commands):
    follow(commands, sandbox.checkout)


def test_a_new_command_is_found_wherever_it_stands_and_is_run_by_default():
    page = "Run `wattbus one`, not `this`.\n"
    page += "```sh\ntwo \\\n  2  # why\n```\n```console\n$ three\n3\n```"
    found = list(commands_in("new.md", page))
    assert [(each.text, each.shown) for each in found] == [
        ("wattbus one", ()),
        ("two \\\n  2", ()),
        ("three", ("3",)),
    ]
    assert {treatment_of(each) for each in found} == {Quick()}
    with pytest.raises(AssertionError, match="sh or text"):
        list(commands_in("new.md", "```bash\nfour\n```"))


def test_a_command_that_fails_or_prints_something_else_is_noticed(tmp_path):
    with Terminal(tmp_path) as terminal, pytest.raises(AssertionError):
        terminal.run("false | cat")
    assert missing_lines(["1.000 MW at 2.50", "3.000 MW"], "1.000  MW at 7.25") == ["3.000 MW"]


def test_every_exception_is_still_needed():
    lines = [f"{each.page}: {each.text}" for each in ALL]
    assert [start for start in EXCEPTIONS if not any(re.match(start, e) for e in lines)] == []
    assert NAMES - {each.text for each in ALL} == set()


@pytest.mark.parametrize(
    "command",
    [each for each in ALL if isinstance(how := treatment_of(each), NotRun) and how.shown_by],
    ids=lambda command: command.text,
)
def test_what_is_shown_elsewhere_is_run_there(command):
    there = (ROOT / treatment_of(command).shown_by).read_text()
    program, *words = command.text.split()
    assert (f'"{words[0]}"' if program == "wattbus" else " ".join(words)) in there


@pytest.mark.parametrize(
    ("page", "language", "file"),
    [
        ("docs/rulebooks.md", "toml", "examples/rules.toml"),
        ("docs/uploads.md", "csv", "examples/uploads/export.csv"),
    ],
)
def test_a_file_that_a_page_shows_is_the_one_that_is_shipped(page, language, file):
    assert blocks_of(page, language)[0] == (ROOT / file).read_text(encoding="utf-8")
