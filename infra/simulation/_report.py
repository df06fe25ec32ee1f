"""A run of seeds, and what it says of them."""

import gc
from collections import Counter
from collections.abc import Callable
from itertools import groupby
from typing import Any

from infra.simulation._reach import rejection_codes, watching_branches
from infra.simulation._trial import Trial, shrunk, try_seed
from schemas.calendar import moment_of, time_zone
from schemas.messages.base import Record, SetClock, Submission
from schemas.messages.terms import MARKET_OPERATOR
from streams.catalogue import INBOX

Report = dict[str, Any]

# A seed makes millions of small records, and the collector's usual pace costs a tenth of its time.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000
_LONGEST_TEXT = 60


def simulate(seeds: range, say: Callable[[str], None], *, branches: bool, shrink: bool) -> Report:
    """Play and audit these seeds, and report on them. Each check's first failure is shrunk."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    outcomes: Counter[tuple[type, str]] = Counter()
    failed: list[Trial] = []
    with watching_branches(branches) as files:
        for trial in map(try_seed, seeds):
            outcomes.update(trial.outcomes)
            if trial.failure:
                say(f"seed {trial.seed} fails: {trial.failure.text}")
                failed.append(trial)
    first = {trial.failure.check: trial.seed for trial in reversed(failed) if trial.failure}
    failed = [shrunk(t) if shrink and t.seed in first.values() else t for t in failed]
    met, codes = {code for _, code in outcomes}, rejection_codes()
    return {
        "passed": not failed,
        "seeds": len(seeds),
        "submissions": outcomes.total(),
        "rejected": sum(count for (_, code), count in outcomes.items() if code),
        "failures": [_failure(trial, shrink and trial.seed in first.values()) for trial in failed],
        "kinds": len(INBOX.messages),
        "kinds_never_accepted": sorted(k.__name__ for k in INBOX.messages if not outcomes[k, ""]),
        "codes": len(codes),
        "codes_never_reached": {code: where for code, where in codes.items() if code not in met},
        "branches": sum(exits for exits, _, _ in files.values()),
        "branches_taken": sum(taken for _, taken, _ in files.values()),
        "branches_never_taken": {name: lines for name, (_, _, lines) in files.items() if lines},
    }


def _failure(trial: Trial, with_script: bool) -> dict[str, Any]:
    assert trial.failure
    script = [describe(each, trial) for each in trial.script] if with_script else []
    where = {"seed": trial.seed, "rules": trial.setting.country}
    return where | trial.failure._asdict() | {"submissions": script}


def describe(submission: Submission, trial: Trial) -> str:
    if isinstance(submission, SetClock):
        zone = time_zone(trial.setting.rulebook.on(trial.setting.days[0]).market.time_zone)
        moment = moment_of(submission.to_ms).astimezone(zone)
        return f"{submission.submission_id} at {moment.isoformat(' ', 'milliseconds')}"
    sender = submission.sender or MARKET_OPERATOR
    return f"{submission.submission_id} {sender}: {type(submission).__name__} {_fields(submission)}"


def _fields(record: Record) -> str:
    """A record's fields as text, without those that have their defaults."""
    names = [
        n for n in record.model_dump(exclude_defaults=True) if n not in ("submission_id", "sender")
    ]
    return " ".join(f"{name}={_value(getattr(record, name))}" for name in names)


def _value(value: object) -> str:
    if isinstance(value, Record):
        return f"({_fields(value)})"
    if isinstance(value, tuple):
        runs = [(_value(each), len(list(run))) for each, run in groupby(value)]
        return f"[{', '.join(text if count == 1 else f'{count} x {text}' for text, count in runs)}]"
    text = str(value)
    return repr(f"{text[:_LONGEST_TEXT]}...") if len(text) > _LONGEST_TEXT else text


def text_of(report: Report) -> str:
    lines = []
    for failure in report["failures"]:
        lines.append("Seed {seed}, {rules}, {play}. {check}: {text}".format(**failure))
        lines += [f"    {each}" for each in failure["submissions"]]
    for name, known, missed in (
        ("kinds of submission never accepted", report["kinds"], report["kinds_never_accepted"]),
        ("rejection codes never reached", report["codes"], report["codes_never_reached"]),
    ):
        lines.append(f"{len(missed)} of {known} {name}{': ' if missed else ''}{', '.join(missed)}")
    if report["branches"]:
        missed = report["branches"] - report["branches_taken"]
        lines.append(
            f"{missed:,} of {report['branches']:,} branches never taken, from these lines:"
        )
        for name, numbers in report["branches_never_taken"].items():
            lines.append(f"    {name}: {', '.join(map(str, numbers))}")
    passed = report["seeds"] - len(report["failures"])
    lines.append(
        f"{passed:,} of {report['seeds']:,} seeds passed, with {report['submissions']:,} "
        f"submissions, of which {report['rejected']:,} were rejected."
    )
    return "\n".join(lines)
