"""The Schedule_MarketDocument of IEC 62325-451-2, versions 5.0 to 5.2, as a notification."""

from dataclasses import dataclass
from datetime import date

from schemas.calendar import instant_text
from schemas.files.iec62325.periods import by_interval
from schemas.files.iec62325.reading import Node
from schemas.messages.scheduling import MAX_LINES, LineKind, NotificationLine
from schemas.messages.terms import MAX_POWER_KW, Market
from schemas.register import Register
from schemas.rulebooks.rulebook import Rulebook
from schemas.rulebooks.sections import Rules

SCHEDULE = "Schedule_MarketDocument"
VERSIONS = ("5:0", "5:1", "5:2")
ACTIVE_POWER, MEGAWATT = "8716867000016", "MAW"

PRODUCTION, INTERNAL_TRADE, EXTERNAL_TRADE, CONSUMPTION = "A01", "A02", "A03", "A04"
_BUSINESS_TYPES = {
    PRODUCTION: PRODUCTION,
    INTERNAL_TRADE: INTERNAL_TRADE,
    EXTERNAL_TRADE: EXTERNAL_TRADE,
    CONSUMPTION: CONSUMPTION,
    "A06": EXTERNAL_TRADE,  # Without explicit capacity.
    "A08": INTERNAL_TRADE,  # Netted.
    "A15": CONSUMPTION,  # Losses.
    "A93": PRODUCTION,  # Wind.
    "A94": PRODUCTION,  # Solar.
}


@dataclass(frozen=True)
class Schedule:
    """A schedule document as notification lines. Each line's label is the id of its series."""

    document_id: str
    revision: int
    day: date
    lines: tuple[NotificationLine, ...]


@dataclass(frozen=True)
class Codes:
    """The EIC of each party, unit and zone on a day."""

    parties: dict[str, str]
    units: dict[str, str]
    zones: dict[str, str]


def codes_on(day: date, register: Register, rules: Rules) -> Codes:
    parties = {c: p.eic for c in register.participants if (p := register.participant(c, day))}
    parties |= {market.party: rules.market.operator_eics[market.party] for market in Market}
    units = {unit.code: unit.eic for unit in register.units_on(day)}
    return Codes(parties, units, rules.market.area_eics)


def read_schedule(root: Node, party: str, register: Register, rulebook: Rulebook) -> Schedule:
    """A balance responsible party's whole delivery day."""
    if not root.element.tag.partition("}")[0].endswith(VERSIONS):
        raise root.error("expected version 5.0, 5.1 or 5.2")
    root.one("type").expect("A01")
    period = root.one("schedule_Time_Period.timeInterval")
    day = rulebook.day_of(period.span()[0])
    rules = rulebook.on(day)
    if period.span() != (rules.calendar.at(day), rules.calendar.end_of(day)):
        # The day that holds most of the period is the one that was meant.
        meant = rulebook.day_of(sum(period.span()) // 2)
        start, end = map(instant_text, (rules.calendar.at(meant), rules.calendar.end_of(meant)))
        whole = f"one whole day in {rules.market.time_zone}"
        raise period.error(f"expected {whole}, such as {meant} from {start} to {end}")
    codes = codes_on(day, register, rules)
    subject = root.optional("subject_MarketParticipant.mRID")
    (subject or root.one("sender_MarketParticipant.mRID")).expect(codes.parties.get(party, party))
    root.one("domain.mRID").expect(rules.market.area_eic)
    series = root.all("TimeSeries")
    if len(series) > MAX_LINES:
        raise root.error(f"expected at most {MAX_LINES:,} series")
    seen = set()
    for name in (each.one("mRID") for each in series):
        if _identifier(name) in seen:
            raise name.error("expected each series' id only once")
        seen.add(name.text)
    return Schedule(
        _identifier(root.one("mRID")),
        root.one("revisionNumber").scaled(0, 1, 999),
        day,
        tuple(_line(each, party, day, codes, rules) for each in series),
    )


def _identifier(node: Node) -> str:
    if not 1 <= len(node.text) <= 60:
        raise node.error("expected an id of 1 to 60 characters")
    return node.text


def _line(series: Node, party: str, day: date, codes: Codes, rules: Rules) -> NotificationLine:
    series.one("product").expect(ACTIVE_POWER)
    series.one("measurement_Unit.name").expect(MEGAWATT)
    found = by_interval(
        series, rules.calendar, lambda point: point.one("quantity").scaled(3, 0, MAX_POWER_KW)
    )
    places = [(day, interval) for interval in range(1, rules.calendar.count(day) + 1)]
    if sorted(found) != places:
        raise series.error(f"expected values for all {len(places)} intervals of {day}, and no more")
    line = NotificationLine(
        kind=LineKind.PRODUCTION,
        power_kw=tuple(found[place] for place in places),
        label=series.one("mRID").text,
    )
    business = _BUSINESS_TYPES[series.one("businessType").expect(*_BUSINESS_TYPES).text]
    if business == INTERNAL_TRADE:
        return _exchange(line, series, party, codes)
    if business == EXTERNAL_TRADE:
        return _cross_border(line, series, codes, rules.market.zone)
    unit = series.optional("marketEvaluationPoint.mRID")
    return line.but(
        kind=LineKind.PRODUCTION if business == PRODUCTION else LineKind.CONSUMPTION,
        reference=_owner_of(unit, codes.units, "unit") if unit else "",
    )


def _exchange(line: NotificationLine, series: Node, party: str, codes: Codes) -> NotificationLine:
    """Make a line an exchange with the other party. The out party sells to the in party."""
    seller, buyer = (
        _owner_of(series.one(f"{end}_MarketParticipant.mRID"), codes.parties, "party")
        for end in ("out", "in")
    )
    if party not in (seller, buyer):
        raise series.error(f"expected {party} as the in party or the out party")
    sign, other = (1, buyer) if seller == party else (-1, seller)
    power_kw = tuple(sign * kw for kw in line.power_kw)
    return line.but(
        kind=LineKind.EXCHANGE, reference=other, power_kw=power_kw, is_purchase=sign < 0
    )


def _cross_border(
    line: NotificationLine, series: Node, codes: Codes, home: str
) -> NotificationLine:
    source, sink = (
        _owner_of(series.one(f"{end}_Domain.mRID"), codes.zones, "zone") for end in ("out", "in")
    )
    if source == home:
        return line.but(kind=LineKind.EXPORT, reference=sink)
    if sink == home:
        return line.but(kind=LineKind.IMPORT, reference=source)
    return line.but(kind=LineKind.TRANSIT, reference=source, to_zone=sink)


def _owner_of(eic: Node, known: dict[str, str], what: str) -> str:
    for code, each in known.items():
        if each == eic.text:
            return code
    raise eic.error(f"expected the EIC code of a {what} that this market knows")
