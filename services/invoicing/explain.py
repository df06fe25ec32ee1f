"""Each amount behind an invoice of the exchange's."""

from collections.abc import Iterator, Sequence
from datetime import date

from schemas.explanation import TIMES, Item, figure, mwh, record_text
from schemas.messages.charges import Charge, charge_for_trade
from schemas.messages.invoicing import DailyNote
from schemas.messages.trades import Trade

_POINTS = {"day_ahead": "points 646 and 647", "intraday": "points 650 and 651"}


def explain_trade(trade: Trade) -> Item:
    sign = trade.side.sign
    return Item(
        charge_for_trade(trade.market, trade.side, trade.price_cents),
        trade.day,
        trade.start_ms,
        trade.trade_id,
        trade.energy_wh,
        trade.price_cents,
        sign * trade.value_cents,
        f"{mwh(sign * trade.energy_wh)} {TIMES} {figure(trade.price_cents)}",
        f"ANRE 283/2020, {_POINTS[trade.market]}",
        records=(record_text(trade),),
    )


def explain_note(note: DailyNote) -> Iterator[Item]:
    """The lines that are no trades."""
    for line in (line for line in note.lines if not line.trades):
        is_tariff = line.charge is Charge.EXCHANGE_TARIFF
        traded = f"-{mwh(line.energy_wh)} traded {TIMES} {figure(line.price_cents)}"
        yield Item(
            line.charge,
            note.day,
            None,
            note.market.replace("_", "-"),
            line.energy_wh,
            line.price_cents if is_tariff else None,
            line.value_cents,
            traded if is_tariff else line.remark,
            f"ANRE 283/2020, points {'648 and 652' if is_tariff else '724 and 725'}",
            records=(f"DailyNote {note.key}",),
        )


def explain_billed(
    notes: Sequence[DailyNote], trades: Sequence[Trade], billed_on: date
) -> list[Item]:
    """A participant's month as it stood when it was billed. Later revisions are a later month's."""
    billed = {note.key: note for note in notes if note.revision == 1 or note.issued_on < billed_on}
    late = {
        key: sum(line.trades for line in note.lines[len(billed[key].lines) :])
        for key, note in {note.key: note for note in notes}.items()
    }
    kept = []
    for trade in reversed(trades):
        if late.get(key := f"{trade.day}/{trade.market}/{trade.participant}"):
            late[key] -= 1
        else:
            kept.append(trade)
    items = [item for note in billed.values() for item in explain_note(note)]
    return items + [explain_trade(trade) for trade in reversed(kept)]
