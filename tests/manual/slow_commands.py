"""The manual's commands that take too long for CI, in a clone of what is committed.

`make manual` runs this. It needs Maven, a JDK, Go, a C compiler, Node and a package index.
"""

import shlex
import subprocess

import pytest

from tests.manual.exceptions import Quick, Slow, treatment_of
from tests.manual.printed import PAGES, ROOT, blocks_of, commands_of
from tests.manual.reader import follow, tutorial_taken
from tests.manual.terminal import Terminal

HOURS = 3600


def slow_commands(page, *, in_sandbox):
    found = ((each, treatment_of(each)) for each in commands_of(page))
    return [each for each, how in found if isinstance(how, Slow) and how.in_sandbox == in_sandbox]


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual") / "wattbus"
    subprocess.run(["git", "clone", "--quiet", ROOT, folder], check=True)
    subprocess.run(["make", ".venv/product"], cwd=folder, check=True)
    return folder


@pytest.fixture
def terminal(clone):
    """Each page finds the checkout without the markets and files of the page before."""
    subprocess.run(["git", "clean", "-dfxq", "-e", ".venv", "-e", "node_modules"], cwd=clone)
    with Terminal(clone, clone / ".venv/bin", patience_seconds=4 * HOURS) as terminal:
        yield terminal


@pytest.mark.parametrize("page", [each for each in PAGES if slow_commands(each, in_sandbox=False)])
def test_a_page_in_a_clone(terminal, page):
    for command in slow_commands(page, in_sandbox=False):
        how = treatment_of(command)
        if how.beside_server:
            with terminal.running(command.text, how.until):
                pass
        elif how.until:
            terminal.serve(command.text, how.until)
        else:
            terminal.run(command.text)


@pytest.mark.parametrize("page", [each for each in PAGES if slow_commands(each, in_sandbox=True)])
def test_a_page_in_the_sandbox(tmp_path, page):
    slow = slow_commands(page, in_sandbox=True)
    commands = [e for e in commands_of(page) if e in slow or isinstance(treatment_of(e), Quick)]
    with tutorial_taken(tmp_path):
        follow(commands, tmp_path)


def test_the_program_that_starts_a_broker(terminal):
    [program] = blocks_of("docs/broker.md", "python")
    assert "127.0.0.1:" in terminal.run(f"python -c {shlex.quote(program)}")
