"""An audit from its source to its report."""

from datetime import date
from pathlib import Path
from typing import Any

from infra.audit import Finding, Journals, audit
from infra.audit._sources import Reader
from schemas.files.text import printable
from streams.bus import Bus

# What a running market has in flight looks like a violation, until the next stage has taken it.
SECOND_LOOK_SECONDS = 5
_SHOWN_VIOLATIONS, _SHOWN_RECORDS = 20, 6

Report = dict[str, Any]


def audit_backup(path: Path, rules: str | None, since: date) -> Report:
    journals = Reader(rules).read_backup(path)
    return report_of(journals, audit(journals), since)


def audit_bus(bus: Bus, rules: str | None, since: date) -> Report:
    """Audit a running market. Only what is still wrong in the same way a little later counts."""
    reader = Reader(rules)
    journals = reader.read_bus(bus)
    found = audit(journals)
    if texts := {each.text for findings in found.values() for each in findings}:
        journals = reader.read_bus(bus, SECOND_LOOK_SECONDS)
        again = audit(journals)
        found = {name: [f for f in findings if f.text in texts] for name, findings in again.items()}
    return report_of(journals, found, since)


def report_of(journals: Journals, found: dict[str, list[Finding]], since: date) -> Report:
    violations = [
        {
            "check": name,
            "day": each.day and str(each.day),
            "text": each.text,
            "records": list(dict.fromkeys(map(str, each.rows))),
        }
        for name, findings in found.items()
        for each in findings
        if (each.day or date.max) >= since
    ]
    return {
        "passed": not violations,
        "rules": journals.rulebook.source,
        "records": len(journals),
        "checks": list(found),
        "violations": violations,
    }


def text_of(report: Report) -> str:
    lines, violations = [], report["violations"]
    for violation in violations[:_SHOWN_VIOLATIONS]:
        records = violation["records"]
        lines.append(f"{violation['check']}: {violation['text']}")
        lines += [f"    {record}" for record in records[:_SHOWN_RECORDS]]
        lines += _more(len(records) - _SHOWN_RECORDS, "    ")
    lines += _more(len(violations) - _SHOWN_VIOLATIONS, "")
    count = len(violations)
    outcome = f"{count:,} violation{'s' * (count > 1)}" if count else "no violation"
    lines.append(
        f"{len(report['checks'])} checks of {report['records']:,} records found {outcome}."
    )
    return "\n".join(map(printable, lines))


def _more(count: int, indent: str) -> list[str]:
    return [f"{indent}and {count:,} more; --json gives them all"] if count > 0 else []
