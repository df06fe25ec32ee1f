"""The tutorial's commands run as printed, and print what it shows."""

import re
import shlex
import subprocess
from decimal import Decimal
from pathlib import Path

import pytest

from tests.command import WATTBUS, environment
from tests.sandbox import running_sandbox

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
DEFICIT_INVOICE = re.compile(r"(SYSTEM-OPERATOR-\d+) +\S+ +deficit +(\S+)")


def steps():
    """Each command, with the lines that the page shows under it."""
    for block in re.findall(r"```console\n(.*?)```", PAGE, re.DOTALL):
        for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, *shown = step.splitlines()
            yield command, shown


def pattern(shown):
    """Money and invoice numbers may differ, and so may whatever `…` stands for."""
    text = re.escape(" ".join(shown.split())).replace("…", ".*")
    return re.sub(r"\d+\\\.\d\d\b|\b0000\d\d\b", lambda _: r"[\d.]+", text)


@pytest.mark.bus
def test_from_an_offer_to_its_invoice_line(tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    [options] = re.findall(r"^wattbus sandbox (.*)", PAGE, re.MULTILINE)
    shell = environment() | {"COLUMNS": "200"}
    shell["PATH"] = f"{WATTBUS.parent}:{shell['PATH']}"
    (sign_in, _), *rest = steps()
    printed = ""
    with running_sandbox(tmp_path / "wattbus-sandbox", *shlex.split(options)):
        for command, shown in rest:
            if own := DEFICIT_INVOICE.search(printed):
                command = command.replace(DEFICIT_INVOICE.search(PAGE)[1], own[1])
            script = ["bash", "-c", f"{sign_in} && {command} 2>&1"]
            done = subprocess.run(script, cwd=tmp_path, env=shell, capture_output=True, text=True)
            is_refusal = any(line.startswith("…") for line in shown)
            assert done.returncode == (2 if is_refusal else 0), done.stdout
            lines = "\n".join(" ".join(line.split()) for line in done.stdout.splitlines())
            assert [each for each in shown if not re.search(pattern(each), lines)] == [], lines
            printed += done.stdout

    price = Decimal(re.search(r"deficit price (\S+)", printed)[1])
    with_tax = -2 * price * Decimal("1.2")
    assert abs(Decimal(DEFICIT_INVOICE.search(printed)[2]) - with_tax) <= Decimal("0.005")
    assert (tmp_path / "deficit.pdf").read_bytes().startswith(b"%PDF")
