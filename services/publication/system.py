"""What is published of schedules, meters and reserves (ANRE 283/2020, points 736 and 748)."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from schemas.calendar import instant_text
from schemas.files.iec62325 import transparency as xml
from schemas.files.series import Measure, Row, Series
from schemas.messages.aggregation import MeteredPosition
from schemas.messages.metering import BorderSum
from schemas.messages.publication import Disclosure, MarketNotice
from schemas.messages.registry import UnitEntry, in_force
from schemas.messages.reserves import ReserveContract
from schemas.messages.scheduling import ContractedPosition, UnitSchedule
from schemas.units import divide, money_text, mw_text, mwh_text
from services.publication.dataset import (
    EACH_INTERVAL,
    NEXT_WEEK,
    ON_THE_EVE,
    WHEN_KNOWN,
    Dataset,
    Edition,
)
from streams.catalogue.aggregation import METERED_POSITIONS
from streams.catalogue.metering import SYSTEM_SUMS
from streams.catalogue.publication import DISCLOSURES, MARKET_NOTICES
from streams.catalogue.registry import REGISTER
from streams.catalogue.reserves import RESERVE_CONTRACTS
from streams.catalogue.scheduling import CONTRACTED_POSITIONS, UNIT_SCHEDULES


def _scheduled_production(edition: Edition) -> Iterator[Series]:
    units = (in_force(e.versions, edition.day) for e in edition.source.latest(REGISTER, UnitEntry))
    plants = {unit.code for unit in units if unit and not unit.is_load}
    if schedules := edition.latest(UNIT_SCHEDULES, UnitSchedule):
        total = edition.total(each.power_kw for each in schedules if each.unit in plants)
        yield Series("production", Measure.POWER, total)


def _scheduled_exchanges(edition: Edition) -> Iterator[Series]:
    home, flows = edition.rules.market.zone, defaultdict(list)
    for position in edition.latest(CONTRACTED_POSITIONS, ContractedPosition):
        for border in position.borders:
            flows[border.zone, home].append([max(wh, 0) for wh in border.import_wh])
            flows[home, border.zone].append([max(-wh, 0) for wh in border.import_wh])
    for path, parts in sorted(flows.items()):
        yield Series("", Measure.ENERGY, edition.total(parts), border=path)


def _physical_flows(edition: Edition) -> Iterator[Series]:
    home = edition.rules.market.zone
    for border in edition.latest(SYSTEM_SUMS, BorderSum):
        yield Series("", Measure.ENERGY, border.injected_wh, border=(border.code, home))
        yield Series("", Measure.ENERGY, border.withdrawn_wh, border=(home, border.code))


def _metered(edition: Edition) -> Iterator[Series]:
    if positions := edition.latest(METERED_POSITIONS, MeteredPosition):
        consumed = edition.total(each.consumption_wh for each in positions if each.consumption_wh)
        produced = edition.total([consumed, *(each.energy_wh for each in positions)])
        yield Series("production", Measure.ENERGY, produced)
        yield Series("consumption", Measure.ENERGY, consumed)


def _reserves(edition: Edition) -> Iterator[Row]:
    power_kw: Counter[tuple[str, ...]] = Counter()
    weighted: Counter[tuple[str, ...]] = Counter()
    for contract in edition.source.latest(RESERVE_CONTRACTS, ReserveContract):
        terms = contract.terms
        if terms.first_day <= edition.days[-1] and edition.day <= terms.last_day:
            hours = " ".join(map(str, terms.hours)) or "all"
            span = str(terms.first_day), str(terms.last_day), terms.days, hours
            lot = terms.product, terms.direction, contract.basis, *span
            power_kw[lot] += contract.power_kw
            weighted[lot] += contract.power_kw * contract.price_cents
    names = "product", "direction", "basis", "first_day", "last_day", "days", "hours"
    for each, total_kw in sorted(power_kw.items()):
        price = money_text(divide(weighted[each], total_kw))
        yield {**dict(zip(names, each, strict=True)), "mw": mw_text(total_kw), "mean_price": price}


def _figures(edition: Edition) -> Iterator[Row]:
    money = edition.rules.market.currency
    units = {
        "power_kw": ("MW", mw_text),
        "energy_wh": ("MWh", mwh_text),
        "price_cents": (f"{money}/MWh", money_text),
        "amount_cents": (money, money_text),
    }
    start_ms, end_ms = edition.start_ms, edition.end_ms
    for each in edition.source.latest(DISCLOSURES, Disclosure):
        unit, text = units.get(each.subject.unit, ("", str))
        for figure in each.figures:
            if figure.start_ms < end_ms and start_ms < figure.end_ms:
                yield {
                    "number": each.number,
                    "subject": each.subject,
                    "label": each.label,
                    "start": instant_text(figure.start_ms),
                    "end": instant_text(figure.end_ms),
                    "value": text(getattr(figure, each.subject.unit)),
                    "unit": unit,
                    "published": instant_text(each.published_ms),
                }


def _notices(edition: Edition) -> Iterator[Row]:
    for each in edition.source.latest(MARKET_NOTICES, MarketNotice):
        if not each.withdrawn and each.start_ms < edition.end_ms and edition.start_ms < each.end_ms:
            yield {
                "number": each.number,
                "occasion": each.occasion,
                "start": instant_text(each.start_ms),
                "end": instant_text(each.end_ms),
                "unavailable_mw": mw_text(each.unavailable_kw),
                "planned": "yes" if each.planned else "no",
                "text": each.text,
                "published": instant_text(each.published_ms),
            }


DATASETS = (
    Dataset(
        "scheduled-production",
        "Scheduled production",
        "736.1f",
        ON_THE_EVE,
        _scheduled_production,
        xml.SCHEDULED_PRODUCTION,
    ),
    Dataset(
        "scheduled-exchanges",
        "Scheduled imports and exports",
        "736.2l",
        ON_THE_EVE,
        _scheduled_exchanges,
        xml.SCHEDULED_EXCHANGES,
    ),
    Dataset(
        "physical-flows",
        "Metered flows at the borders",
        "736.2m",
        NEXT_WEEK,
        _physical_flows,
        xml.FLOWS,
    ),
    Dataset(
        "metered-energy",
        "Production and consumption",
        "736.1c, 736.3c",
        EACH_INTERVAL,
        _metered,
        xml.FLOWS,
    ),
    Dataset("reserves", "Reserves under contract", "736.5", WHEN_KNOWN, _reserves, per="month"),
    Dataset(
        "operator-figures",
        "Capacities, forecasts and losses",
        "736, 748",
        WHEN_KNOWN,
        _figures,
        per="month",
    ),
    Dataset(
        "notices",
        "Outages and market messages",
        "736.1d, 736.1e, 736.2",
        WHEN_KNOWN,
        _notices,
        per="month",
    ),
)
