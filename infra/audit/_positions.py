"""Each trade is in one position, and the contracted positions follow from the notifications."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from infra.audit._figures import first_difference, mw, mwh, sign_of, wh_of, worth
from infra.audit._journals import Finding, Journals, Row
from infra.audit._register import Registers, party_in, version_on
from infra.audit._series import add, by_party, zeros
from schemas.calendar import MINUTE
from schemas.messages.left_bank import ReturnSchedule
from schemas.messages.registry import ParticipantEntry, UnitEntry
from schemas.messages.scheduling import (
    ContractedPosition,
    LineKind,
    Notification,
    ScheduleDocument,
)
from schemas.messages.terms import Market
from schemas.messages.trades import ExchangePosition, Trade
from schemas.rulebooks.sections import Rules

_TOTALS = ("sold_wh", "sold_cents", "bought_wh", "bought_cents")


def home_trades(journals: Journals) -> dict[tuple[date, Market, str], list[Row[Trade]]]:
    """The trades of the market's own zone, by day, market and participant.

    Those of a coupled zone belong to that zone's exchange.
    """
    found: dict[tuple[date, Market, str], list[Row[Trade]]] = {}
    for row in journals.of("trades", Trade):
        trade = row.message
        if trade.zone == journals.rulebook.on(trade.day).market.zone:
            found.setdefault((trade.day, trade.market, trade.participant), []).append(row)
    return found


def _net_sales(rows: list[Row[Trade]], day: date, rules: Rules) -> list[int]:
    energy_wh, minutes = [0] * rules.calendar.count(day), rules.market.minutes
    for trade in (row.message for row in rows):
        first = (trade.start_ms - rules.calendar.at(day)) // (minutes * MINUTE)
        for index in range(first, first + max(1, trade.minutes // minutes)):
            energy_wh[index] += sign_of(trade.side) * wh_of(
                trade.power_kw, min(minutes, trade.minutes)
            )
    return energy_wh


def exchange_positions(journals: Journals) -> Iterator[Finding]:
    """Check the exchange's positions against its trades (ANRE 283/2020, points 137 and 206)."""
    trades = home_trades(journals)
    positions = {
        (row.message.day, row.message.market, row.message.participant): row
        for row in journals.of("positions.exchange", ExchangePosition)
    }
    for day, market, participant in dict.fromkeys([*trades, *positions]):
        key = (day, market, participant)
        rows, position = trades.get(key, []), positions.get(key)
        totals: Counter[str] = Counter()
        for trade in (row.message for row in rows):
            verb, energy_wh = (
                "sold" if trade.side == "sell" else "bought",
                wh_of(trade.power_kw, trade.minutes),
            )
            totals.update(
                {f"{verb}_wh": energy_wh, f"{verb}_cents": worth(trade.price_cents, energy_wh)}
            )
        expected = [
            *_net_sales(rows, day, journals.rulebook.on(day)),
            *(totals[n] for n in _TOTALS),
        ]
        if not position or expected != [
            *position.message.energy_wh,
            *(getattr(position.message, name) for name in _TOTALS),
        ]:
            text = f"{participant}'s {market} position on {day} is not the sum of its trades"
            yield Finding(day, text, [*filter(None, [position]), *rows])


def contracted_positions(journals: Journals) -> Iterator[Finding]:
    """Of the days that are final (ANRE 283/2020, points 243 and 572)."""
    registers, final = Registers(journals), journals.finished("scheduling")
    days: defaultdict[date, dict[str, Row[ContractedPosition]]] = defaultdict(dict)
    for row in journals.of("positions.contracted", ContractedPosition):
        days[row.message.day][row.message.party] = row
    sold: defaultdict[date, list[tuple[str, Sequence[int | None]]]] = defaultdict(list)
    for (day, _, participant), rows in home_trades(journals).items():
        sold[day].append((participant, _net_sales(rows, day, journals.rulebook.on(day))))
    notified = _Notified(journals)
    for day in sorted(day for day in days.keys() | sold.keys() if day <= final):
        positions, nothing = days[day], zeros(journals.rulebook, day)
        matched = [(party, notified.sales(party, day, registers)) for party in positions]
        expected, total = by_party([*sold[day], *matched], day, registers, nothing), nothing
        for party in sorted(positions.keys() | expected.keys()):
            position = positions.get(party)
            inland = _inland(position.message) if position else nothing
            total = add(total, inland)
            if wrong := first_difference(inland, expected[party]):
                text = (
                    f"{party}'s position in interval {wrong[0]} of {day} has {mwh(wrong[1])} of "
                    f"net sales in the zone; its trades and notifications give {mwh(wrong[2])}"
                )
                yield Finding(day, text, [*filter(None, [position]), *notified.rows(party, day)])
        if wrong := first_difference(total, nothing):
            text = (
                f"the contracted positions in interval {wrong[0]} of {day} differ from the "
                f"exports less the imports by {mwh(wrong[1])}"
            )
            yield Finding(day, text, list(positions.values()))


def _inland(position: ContractedPosition) -> list[int]:
    """A contracted position without its exports and imports."""
    flows = (flow.import_wh for flow in position.borders)
    return [sum(values) for values in zip(position.energy_wh, *flows, strict=True)]


class _Notified:
    """Each party's last notification for a day. Those in XML are not read a second time."""

    def __init__(self, journals: Journals) -> None:
        self._rulebook = journals.rulebook
        self._last: dict[tuple[str, date], Row[Notification]] = {}
        for row in journals.taken("scheduling", Notification):
            self._last[row.message.participant, row.message.day] = row
        self._unknown = {
            (row.message.participant, journals.rulebook.day_of(row.message.received_ms))
            for row in journals.taken("scheduling", ScheduleDocument)
        }
        self._returning = {
            (row.message.party, row.message.day)
            for row in journals.of("left-bank.returns", ReturnSchedule)
        }

    def rows(self, party: str, day: date) -> list[Row[Notification]]:
        named = (party, *self._exchanges(party, day))
        return [self._last[code, day] for code in named if (code, day) in self._last]

    def sales(self, party: str, day: date, registers: Registers) -> list[int | None]:
        """The smaller of the two sides, and nothing if they disagree in direction (point 243)."""
        rules, ours = self._rulebook.on(day), self._exchanges(party, day)
        count = rules.calendar.count(day)
        if (party, day) in self._returning or any(self._sent_xml(c, day) for c in (party, *ours)):
            return [None] * count
        sales = [0] * count

        def has_say(code: str, index: int) -> bool:
            national = rules.national_day(rules.calendar.start(day, index + 1))
            return code in (registers.party(code, day), registers.party(code, national))

        for other, our_kw in ours.items():
            their_kw = self._exchanges(other, day).get(party, Counter())
            for index, power_kw in our_kw.items():
                is_opposite = power_kw * their_kw[index] < 0
                if is_opposite and has_say(party, index) and has_say(other, index):
                    matched_kw = min(power_kw, -their_kw[index], key=abs)
                    sales[index] += wh_of(matched_kw, rules.market.minutes)
        return list(sales)

    def _sent_xml(self, party: str, day: date) -> bool:
        ahead = range(self._rulebook.on(day).scheduling.days_ahead + 1)
        return any((party, date.fromordinal(day.toordinal() - n)) in self._unknown for n in ahead)

    def _exchanges(self, party: str, day: date) -> dict[str, Counter[int]]:
        found: dict[str, Counter[int]] = {}
        row = self._last.get((party, day))
        for line in row.message.lines if row else ():
            if line.kind is LineKind.EXCHANGE:
                found.setdefault(line.reference, Counter()).update(dict(enumerate(line.power_kw)))
        return found


def notified_by_unit(journals: Journals) -> Iterator[Finding]:
    """Check that only small units share a notification's line (ANRE 283/2020, point 237).

    A unit's size is the one that was registered when the notification came.
    """
    members: dict[str, ParticipantEntry] = {}
    units: dict[str, UnitEntry] = {}
    for row in journals.taken("scheduling", Notification, ParticipantEntry, UnitEntry):
        if not isinstance(plan := row.message, Notification):
            (units if isinstance(plan, UnitEntry) else members)[plan.code] = plan
            continue
        rules = journals.rulebook.on(plan.day)
        lines = [e for e in plan.lines if e.kind is LineKind.PRODUCTION and not e.reference]
        sizes = [
            unit.installed_kw
            for entry in (units.values() if lines else ())
            if (unit := version_on(entry.versions, plan.day)) and not unit.is_load
            if party_in(members[unit.owner].versions, plan.day) == plan.participant
        ]
        most_kw = sum(size for size in sizes if size < rules.scheduling.small_unit)
        open_from = plan.received_ms + rules.scheduling.final_minutes_before * MINUTE
        for index, start in enumerate(rules.calendar.starts(plan.day) if sizes else ()):
            if start > open_from and (kw := sum(e.power_kw[index] for e in lines)) > most_kw:
                text = (
                    f"{plan.participant} notified {mw(kw)} without a unit in interval {index + 1} "
                    f"of {plan.day}, and has {mw(most_kw)} of small units"
                )
                yield Finding(plan.day, text, [row])
                break
