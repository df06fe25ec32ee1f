"""A reader who takes the tutorial, and then tries the other pages in its sandbox."""

import re
import shutil
from contextlib import contextmanager

from tests.manual.exceptions import LIVE, OPERATOR, Quick, Slow, treatment_of
from tests.manual.printed import ROOT, commands_of, text_of
from tests.manual.terminal import Terminal, missing_lines

TUTORIAL = "docs/tutorial.md"
DEFICIT_INVOICE = re.compile(r"(SYSTEM-OPERATOR-\d+) +\S+ +deficit +(\S+)")


@contextmanager
def tutorial_taken(folder):
    """Gives what the sandbox said and what the commands printed. The sandbox runs on meanwhile."""
    shutil.copytree(ROOT / "examples", folder / "examples")
    for name in ("benchmarks", "schemas", "tests"):
        (folder / name).symlink_to(ROOT / name)
    start, *steps = (e for e in commands_of(TUTORIAL) if isinstance(treatment_of(e), Quick))
    shown_invoice, printed = DEFICIT_INVOICE.search(text_of(TUTORIAL))[1], ""
    with Terminal(folder) as terminal:
        said = terminal.serve(start.text, until=LIVE)
        for step in steps:
            own = DEFICIT_INVOICE.search(printed)  # The page says to use one's own number.
            text = step.text.replace(shown_invoice, own[1]) if own else step.text
            is_refusal = any(line.startswith("…") for line in step.shown)
            output = terminal.run(text, status=2 if is_refusal else 0)
            assert missing_lines(step.shown, output) == [], output
            printed += output
        yield said, printed


def follow(commands, folder):
    """As the index says, a page begins in the role of the market operator."""
    with Terminal(folder) as terminal:
        terminal.run(OPERATOR)
        for command in commands:
            how = treatment_of(command)
            if isinstance(how, Slow):
                terminal.run(command.text)
            else:
                _run_quick(terminal, command, how)


def _run_quick(terminal, command, how):
    for each in how.before:
        terminal.run(each)
    if how.endless:
        with terminal.running(command.text, until=how.prints):
            return
    printed = terminal.run(command.text)
    assert re.search(how.prints, printed), f"{command.text}\n{printed}"
    assert missing_lines(command.shown, printed) == [], printed
