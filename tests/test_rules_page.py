"""docs/rules.md names only what exists, and leaves no chapter unexplained."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs/rules.md").read_text(encoding="utf-8")


def missing(text):
    return [name for name in re.findall("`(.+?)`", text) if not (ROOT / name).exists()]


def test_every_module_and_test_that_it_names_exists():
    assert missing(PAGE) == []
    assert missing(PAGE.replace("test_tenders", "test_gone", 1)) != []


def test_every_chapter_has_a_module_and_a_test_or_says_why_not():
    rows = [line.split("|")[1:-1] for line in PAGE.splitlines() if line.startswith("| ")]
    chapters = [row for row in rows if row[1] != " Subject "]
    assert len(rows) - len(chapters) == 5
    for number, _, module, test, remark in chapters:
        assert ("`" in module and "/test_" in test) or "**" in remark, number
