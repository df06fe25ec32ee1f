"""What moved for one participant between two runs. It needs only that participant's own mail."""

from collections.abc import Iterable

from infra.replay.report import Report
from schemas.calendar import days_of, instant_text
from schemas.errors import InputError
from schemas.messages.charges import Charge
from schemas.messages.settlement import Statement
from schemas.rulebooks._settlement_days import settlement_rulebook
from schemas.rulebooks.rulebook import Rulebook
from schemas.units import money_text, mwh_text


def compare_runs(
    statements: Iterable[Statement],
    participant: str,
    month: str,
    runs: tuple[int, int] | None,
    rulebook: Rulebook,
) -> Report:
    """Report what moved for a participant between two runs, by default the last two."""
    own = {s.run: s for s in statements if (s.participant, s.month) == (participant, month)}
    wanted = runs or tuple(sorted(own)[-2:])
    if len(wanted) < 2 or not own.keys() >= set(wanted):
        found = ", ".join(map(str, sorted(own))) or "none"
        raise InputError(
            f"expected two runs of {month} with statements for {participant}, found {found}"
        )
    old, new = (own[run] for run in wanted)
    rulebook = settlement_rulebook(rulebook, month)
    starts = [start for day in days_of(month) for start in rulebook.on(day).calendar.starts(day)]
    nothing = (0,) * len(starts)
    series = (each or nothing for s in (old, new) for each in (s.imbalance_wh, s.imbalance_cents))
    return {
        "charges": [
            {"charge": charge, **_change(old.total(charge), new.total(charge))}
            for charge in Charge
            if old.total(charge) != new.total(charge)
        ],
        "intervals": [
            {
                "start": instant_text(start),
                "imbalance_before": mwh_text(old_wh),
                "imbalance_after": mwh_text(new_wh),
                **_change(old_cents, new_cents),
            }
            for start, old_wh, old_cents, new_wh, new_cents in zip(starts, *series, strict=True)
            if (old_wh, old_cents) != (new_wh, new_cents)
        ],
        "runs": f"{old.run} and {new.run}",
        "difference": money_text(new.total(*Charge) - old.total(*Charge)),
    }


def _change(old_cents: int, new_cents: int) -> dict[str, str]:
    amounts = {"before": old_cents, "after": new_cents, "difference": new_cents - old_cents}
    return {name: money_text(cents) for name, cents in amounts.items()}
