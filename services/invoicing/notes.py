"""The exchange's daily notes, and the orders to pay them.

ANRE 283/2020, points 645-654; OPCOM day-ahead procedure, 6.6.9 and 6.6.10.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from schemas.calendar import ONE_DAY, month_of
from schemas.messages.base import Message
from schemas.messages.charges import Charge, charge_for_trade
from schemas.messages.invoicing import DailyNote, NoteLine
from schemas.messages.payments import MonthlyNetting
from schemas.messages.terms import MARKET_OPERATOR, Market
from schemas.messages.trades import REVERSED, Trade
from schemas.units import WH_PER_MWH, divide, value_of
from services.invoicing.deadlines import open_for_dispute
from services.invoicing.orders import order_for_exchange
from services.invoicing.state import InvoicingState


def take_trade(state: InvoicingState, trade: Trade) -> list[Message]:
    """Put a trade on its daily note. A coupled zone's trades are its own exchange's to settle."""
    if trade.zone != state.rulebook.on(trade.day).market.zone:
        return []
    charge = charge_for_trade(trade.market, trade.side, trade.price_cents)
    note = f"{trade.day}/{trade.market}/{trade.participant}"
    key, count = f"{note}/{trade.start_ms}/{trade.minutes}/{charge}", 1
    remark = ""
    if trade.market is Market.INTRADAY and trade.power_kw < 0:
        if trade.day > state.complete_through("intraday"):
            count = -1  # Cancelled while its day is open, a trade never reaches the note.
        else:
            key, remark = key + REVERSED, "cancelled"
    line = state.unnoted.get(key) or NoteLine(
        charge=charge, start_ms=trade.start_ms, minutes=trade.minutes, remark=remark
    )
    state.unnoted[key] = line = _with_trade(line, trade, count)
    if not line.trades:
        del state.unnoted[key]
    return []


def _with_trade(line: NoteLine, trade: Trade, count: int) -> NoteLine:
    energy_wh = line.energy_wh + trade.energy_wh
    value_cents = line.value_cents + trade.side.sign * trade.value_cents
    price_cents = trade.price_cents
    if line.trades and line.price_cents != price_cents and energy_wh:
        cost_cents = trade.side.sign * (value_cents if energy_wh > 0 else -value_cents)
        price_cents = divide(cost_cents * WH_PER_MWH, abs(energy_wh))
    return line.but(
        trades=line.trades + count,
        energy_wh=energy_wh,
        price_cents=price_cents,
        value_cents=value_cents,
        secured_cents=(
            None if trade.secured_cents is None else _secured(line) + trade.secured_cents
        ),
    )


def _secured(line: NoteLine) -> int:
    """A trade that does not say what it uses of the guarantee uses its cost before tax."""
    return max(0, -line.value_cents) if line.secured_cents is None else line.secured_cents


def noted_through(state: InvoicingState, market: Market) -> date:
    """Day-ahead notes follow the auction, and intraday ones the delivery day (points 653, 654)."""
    if market is Market.DAY_AHEAD:
        return state.complete_through("day-ahead")
    return min(state.complete_through("intraday"), state.today - ONE_DAY)


def issue_notes(state: InvoicingState) -> Iterator[Message]:
    due: defaultdict[tuple[str, ...], list[NoteLine]] = defaultdict(list)
    limits = {market.value: str(noted_through(state, market)) for market in Market}
    for key in sorted(state.unnoted):
        day, market, participant, *_ = key.split("/")
        if day <= limits[market]:
            due[day, market, participant].append(state.unnoted.pop(key))
    for (day, market, participant), lines in due.items():
        which = date.fromisoformat(day), Market(market), participant
        rules = state.rulebook.on(which[0])
        # The transfer agent pays no tariff for its flows (OPCOM day-ahead procedure, 6.6.11).
        if (market, participant) != (Market.DAY_AHEAD, rules.day_ahead.transfer_agent):
            lines.append(_tariff(lines, rules.invoicing.tariff_cents))
        yield from issue_note(state, *which, lines, state.today)


def _tariff(lines: Sequence[NoteLine], price_cents: int) -> NoteLine:
    energy_wh = sum(line.energy_wh for line in lines)
    return NoteLine(
        charge=Charge.EXCHANGE_TARIFF,
        energy_wh=energy_wh,
        price_cents=price_cents,
        value_cents=-value_of(price_cents, energy_wh),
    )


def issue_note(
    state: InvoicingState,
    day: date,
    market: Market,
    participant: str,
    untaxed: Sequence[NoteLine],
    today: date,
) -> Iterator[Message]:
    """A note, or the next revision of one, with an order for the lines that are new."""
    rules, month = state.rulebook.on(day), month_of(day)
    by_charge = {
        charge: state.tax_on(MARKET_OPERATOR, participant, charge, day)
        for charge in {line.corrects or line.charge for line in untaxed}
    }
    taxes = [by_charge[line.corrects or line.charge] for line in untaxed]
    lines = [
        line.but(tax_cents=tax.on(line.value_cents))
        for line, tax in zip(untaxed, taxes, strict=True)
    ]
    total_cents = sum(line.value_cents + line.tax_cents for line in lines)
    earlier = state.notes.get(f"{day}/{market}/{participant}")
    note = DailyNote(
        market=market,
        participant=participant,
        day=day,
        revision=earlier.revision + 1 if earlier else 1,
        issued_on=today,
        currency=rules.market.currency,
        lines=(*(earlier.lines if earlier else ()), *lines),
        total_cents=total_cents + (earlier.total_cents if earlier else 0),
    )
    yield state.notes.put(note)
    for line, tax in zip(lines, taxes, strict=True):
        accrual = state.accrual(MARKET_OPERATOR, participant, line.charge, month, tax)
        state.accruals.put(
            accrual.but(
                energy_wh=accrual.energy_wh + line.energy_wh,
                amount_cents=accrual.amount_cents + line.value_cents,
            )
        )
    netting = MonthlyNetting(participant=participant, month=month)
    netting = state.nettings.get(netting.key, netting)
    state.nettings.put(netting.but(ordered_cents=netting.ordered_cents + total_cents))
    open_for_dispute(state, note.number, MARKET_OPERATOR, participant, month, today)
    secured_cents = sum(_secured(line) for line in lines if line.trades)
    yield from order_for_exchange(
        state, note.number, participant, total_cents, today, market, secured_cents
    )
