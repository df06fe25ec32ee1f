"""Notifications and balancing offers as a participant's system would write them in XML."""

from infra.invented import invented_eic
from schemas.files.iec62325.writing import Eic, Field, Party, document, party, period, span
from schemas.messages.balancing_offers import BalancingOffer
from schemas.messages.registry import Unit
from schemas.messages.scheduling import LineKind, Notification, NotificationLine
from schemas.rulebooks.sections import Rules
from schemas.units import money_text, mw_text


def _sender(code: str) -> list[Field]:
    return party("sender", Party(invented_eic("X", code), "A08"))


def schedule_document(plan: Notification, revision: int, rules: Rules) -> bytes:
    """A notification as an XML schedule.

    It leaves out the lines that cross a border, and has only an exchange's larger direction.
    """
    start_ms, end_ms = rules.calendar.at(plan.day), rules.calendar.end_of(plan.day)
    kinds = (LineKind.PRODUCTION, LineKind.CONSUMPTION, LineKind.EXCHANGE)
    fields: list[Field] = [
        ("mRID", "plan"),
        ("revisionNumber", revision),
        ("type", "A01"),
        *_sender(plan.sender),
        ("schedule_Time_Period.timeInterval", span(start_ms, end_ms)),
        ("domain.mRID", Eic(rules.market.area_eic)),
    ]
    for number, line in enumerate(each for each in plan.lines if each.kind in kinds):
        sign = -1 if sum(line.power_kw) < 0 else 1
        points: list[list[Field]] = [
            [("quantity", mw_text(max(0, sign * kw)))] for kw in line.power_kw
        ]
        series: list[Field] = [
            ("mRID", f"series-{number}"),
            ("product", "8716867000016"),
            *_ends(line, plan.sender, sign, rules),
            ("measurement_Unit.name", "MAW"),
            period(start_ms, rules.market.minutes, points),
        ]
        fields.append(("TimeSeries", series))
    return document("Schedule_MarketDocument", "451-2:scheduledocument:5:2", fields)


def _ends(line: NotificationLine, own: str, sign: int, rules: Rules) -> list[Field]:
    if line.kind is LineKind.EXCHANGE:
        codes = (own, line.reference)[::sign]
        seller, buyer = (rules.market.operator_eics.get(c) or invented_eic("X", c) for c in codes)
        return [
            ("businessType", "A02"),
            ("in_MarketParticipant.mRID", Eic(buyer)),
            ("out_MarketParticipant.mRID", Eic(seller)),
        ]
    return [
        ("businessType", "A01" if line.kind is LineKind.PRODUCTION else "A04"),
        (
            "marketEvaluationPoint.mRID",
            Eic(invented_eic("W", line.reference)) if line.reference else None,
        ),
    ]


def bid_document(offer: BalancingOffer, unit: Unit, rules: Rules) -> bytes:
    """A balancing offer as an XML bid document.

    Every pair goes upward, which fits a unit that is scheduled at zero.
    """
    area = Eic(rules.market.area_eic)
    fields: list[Field] = [("type", "A37"), *_sender(unit.owner), ("domain.mRID", area)]
    for number, pair in enumerate(offer.pairs):
        is_whole = unit.is_load or pair.power_kw == unit.minimum_kw
        point: list[Field] = [
            ("quantity.quantity", mw_text(pair.power_kw)),
            ("energy_Price.amount", money_text(pair.price_cents)),
        ]
        series: list[Field] = [
            ("mRID", f"bid-{number}"),
            ("businessType", "B74"),
            ("acquiring_Domain.mRID", area),
            ("connecting_Domain.mRID", area),
            ("quantity_Measurement_Unit.name", "MAW"),
            ("divisible", "A02" if is_whole else "A01"),
            ("registeredResource.mRID", Eic(unit.eic)),
            ("flowDirection.direction", "A01"),
            period(rules.calendar.start(offer.day, pair.interval), rules.market.minutes, [point]),
        ]
        fields.append(("Bid_TimeSeries", series))
    return document("ReserveBid_MarketDocument", "451-7:reservebiddocument:7:4", fields)
