"""The market's rulebook is on the bus. `--rules` only gives a new market its first."""

from collections.abc import Callable
from datetime import UTC, date, datetime

from infra._data_folder import claim, facts_of, own_facts
from infra.settings import Settings
from schemas.errors import InputError, OperationError, some_of
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.rule_changes import MarketRulebook
from schemas.rulebooks._versions import (
    changed_parameters,
    first_version,
    from_given,
    given_text,
    is_same_text,
    rulebook_of,
)
from schemas.rulebooks.rulebook import Rulebook, load_rulebook
from streams.bus import TIMEOUT_SECONDS, Bus
from streams.catalogue.day_ahead import DAY_AHEAD_PRICES
from streams.catalogue.gateway import RULEBOOK
from streams.client import M
from streams.codec import UnreadableError, decode, encode
from streams.records import payload_of, produce
from streams.topic import Topic

_HOW_TO_CHANGE = "`wattbus rulebook change RULES --from DAY --reason TEXT` on the running market"


def versions(bus: Bus) -> list[MarketRulebook]:
    """Oldest first. Where two services stored a first version at once, the earlier holds."""
    found: dict[int, MarketRulebook] = {}
    for stored in _readable(bus, RULEBOOK, MarketRulebook):
        found.setdefault(stored.version, stored)
    return [found[version] for version in sorted(found)]


def stored_or_adopted(bus: Bus, rules: str) -> list[MarketRulebook]:
    if found := versions(bus):
        return found
    first = first_version(rules)
    _require_own_zone(bus, first)
    producer = bus.producer()
    produce(producer, bus.name(RULEBOOK), 0, first.key, encode(first))
    if producer.flush(TIMEOUT_SECONDS):
        raise OperationError(f"the broker at {bus.address} did not take the rulebook")
    return versions(bus)


def require_market_rules(bus: Bus, settings: Settings, report: Callable[[str], None]) -> None:
    """Refuse a `--rules` that the market has never had, and say what the operator should know."""
    found = versions(bus)
    if own_facts(settings):
        claim(
            settings, facts_of(rulebook_of(found[-1]) if found else load_rulebook(settings.rules))
        )
    found = found or stored_or_adopted(bus, settings.rules)
    current, today = found[-1], datetime.now(UTC).date()
    if "rules" in settings.model_fields_set:
        _require_known(settings.rules, found, report)
    running = rulebook_of(current)
    as_shipped_now = from_given(current.source, current.given)
    if corrected := changed_parameters(running, as_shipped_now, max(today, current.since or today)):
        report(
            f"Note: in this release, {current.source} has other values for "
            f"{some_of(corrected)}. The market keeps its own until you run {_HOW_TO_CHANGE}."
        )
    if settings.clock == "real" and (examples := running.examples(today)):
        report(
            f"Warning: these parameters of {running.source} are only examples, and need the "
            f"regulator's values before real money moves: {', '.join(examples)}."
        )


def rulebook_in_force(bus: Bus, settings: Settings) -> Rulebook:
    """The market's current rulebook, for a command that works on its topics. Nothing is stored."""
    if not (found := versions(bus)):
        return load_rulebook(settings.rules)
    if "rules" in settings.model_fields_set:
        _require_known(settings.rules, found, lambda _: None)
    return rulebook_of(found[-1])


def _require_known(rules: str, found: list[MarketRulebook], report: Callable[[str], None]) -> None:
    """What the operator wrote is compared, and not what it extends, so an upgrade starts."""
    current, given = found[-1], given_text(rules)
    if is_same_text(given, current.given):
        return
    if any(is_same_text(given, earlier.given) for earlier in found):
        report(f"Note: the market runs on version {current.version} of its rulebook, not {rules}.")
    elif changed := changed_parameters(rulebook_of(current), load_rulebook(rules)):
        raise InputError(
            f"{rules} differs from the rulebook that this market has stored, in "
            f"{some_of(changed, 8)}. Start without --rules. To change it, run {_HOW_TO_CHANGE}."
        )


def _require_own_zone(bus: Bus, first: MarketRulebook) -> None:
    """Refuse a rulebook for another zone than the market's.

    A market from before rulebooks were stored must not adopt another country's by a slip.
    """
    zones = {prices.zone for prices in _readable(bus, DAY_AHEAD_PRICES, DayAheadPrices)}
    if zones and (zone := rulebook_of(first).on(date.max).market.zone) not in zones:
        raise InputError(
            f"the rulebook {first.source} is for the zone {zone}, but this market has prices for "
            f"{', '.join(sorted(zones))}; start it once with its own --rules"
        )


def _readable(bus: Bus, topic: Topic, kind: type[M]) -> list[M]:
    found = []
    for record in bus.records(bus.ends(topic)):
        try:
            message = decode(payload_of(record))
        except UnreadableError:
            continue
        if isinstance(message, kind):
            found.append(message)
    return found
