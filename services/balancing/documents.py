"""Offers that come as XML, and instructions that leave as XML."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from datetime import date

from schemas.errors import RuleError
from schemas.files.iec62325.acknowledgement import ACKNOWLEDGEMENT, acknowledgement
from schemas.files.iec62325.activation import ACTIVATION, activation_document
from schemas.files.iec62325.reading import DocumentError, Node, parse
from schemas.files.iec62325.reserve_bid import RESERVE_BID, Bid, read_bids
from schemas.files.iec62325.writing import PROVIDER_ROLE, SYSTEM_OPERATOR_ROLE, Party
from schemas.messages.balancing_offers import (
    BalancingBid,
    BalancingOffer,
    BalancingPair,
    ReserveBidDocument,
)
from schemas.messages.base import Message, Stamp
from schemas.messages.dispatch import Activation, SetInstructionFormat
from schemas.messages.documents import Document
from schemas.messages.registry import Role, Unit
from schemas.messages.terms import MAX_ID_LENGTH, Direction
from schemas.rulebooks.sections import Rules
from schemas.units import mw_text
from services.balancing.offers import take_offer
from services.balancing.state import BalancingState

_LAST_REVISION = 999
_AS_A_BID = "; to send a bid on its own, give it the product type A05 or A07"


def set_format(state: BalancingState, choice: SetInstructionFormat) -> Iterable[Message]:
    today = state.rulebook.day_of(choice.received_ms)
    state.register.require_trader(choice.participant, today, state.rulebook.on(today).balancing)
    state.formats[choice.participant] = choice
    return ()


def as_document(state: BalancingState, order: Activation, operator: str) -> Iterator[Document]:
    choice = state.formats.get(order.provider)
    if choice and choice.xml and (unit := state.register.unit(order.unit, order.day)):
        content = activation_document(
            order,
            Party(_eic(state, operator, order.day), SYSTEM_OPERATOR_ROLE),
            Party(_eic(state, order.provider, order.day), PROVIDER_ROLE),
            unit.eic,
            state.rulebook.on(order.day).market.area_eic,
        )
        yield Document(
            participant=order.provider, kind=ACTIVATION, about=order.activation_id, content=content
        )


def _eic(state: BalancingState, code: str, day: date) -> str:
    """The code in force on the day or, for someone who has yet to join, the latest."""
    entry = state.register.participants.get(code)
    return (state.register.participant(code, day) or entry.versions[-1]).eic if entry else ""


def take_document(state: BalancingState, sent: ReserveBidDocument) -> Iterator[Message]:
    """Take the offers in an XML document, and acknowledge it.

    It is answered here and not by the stage, because a rejection gets its XML too.
    """
    today = state.rulebook.day_of(sent.received_ms)
    rules, checkpoint = state.rulebook.on(today), state.checkpoint()
    provider = Party(_eic(state, sent.participant, today), PROVIDER_ROLE)
    root: Node | None = None
    news: list[Message] = []
    try:
        root = parse(sent.content, RESERVE_BID)
        bids = read_bids(root, provider.eic, rules)
        _note_revision(state, sent.participant, root, bids)
        _require_one_unit_a_group(bids)
        news = list(_take_bids(state, sent, bids))
        answer = sent.accepted()
    except DocumentError as error:
        answer = sent.rejected(rules.balancing.error("bad-document", str(error), error.field))
    except RuleError as error:
        answer = sent.rejected(error)
    if not answer.accepted:
        state.undo(checkpoint)
    operators = (
        _eic(state, code, today)
        for code in sorted(state.register.participants)
        if state.register.has_role(code, today, Role.TRANSMISSION_OPERATOR)
    )
    operator = Party(next(operators, rules.market.area_eic), SYSTEM_OPERATOR_ROLE)
    content = acknowledgement(answer, root, operator, provider)
    yield from news
    yield Document(
        participant=sent.sender, kind=ACKNOWLEDGEMENT, about=sent.submission_id, content=content
    )
    yield answer


def _note_revision(state: BalancingState, provider: str, root: Node, bids: list[Bid]) -> None:
    """Refuse a revision that a later one of the same document has overtaken."""
    name, revision = root.optional("mRID"), root.optional("revisionNumber")
    if not (name and revision):
        return
    number = revision.scaled(0, 1, _LAST_REVISION)
    for day in sorted({bid.day for bid in bids}):
        key = f"{day}/{provider}/{name.text[:MAX_ID_LENGTH]}"
        if (last := state.revisions.get(key)) and number < last.number:
            raise revision.error(
                f"expected revision {last.number} of this document, or a later one"
            )
        state.revisions[key] = Stamp(number=number)


def _require_one_unit_a_group(bids: list[Bid]) -> None:
    """Each unit's offer is selected on its own, so a group across units would not hold."""
    units: dict[tuple[date, int, str], str] = {}
    for bid in (each for each in bids if each.group):
        first = units.setdefault((bid.day, bid.interval, bid.group), bid.resource.text)
        if first != bid.resource.text:
            raise bid.resource.error(f"expected one unit in a group, and it has {first[:60]!r}")


def _take_bids(
    state: BalancingState, sent: ReserveBidDocument, bids: list[Bid]
) -> Iterator[Message]:
    days: defaultdict[tuple[date, str], defaultdict[int, list[Bid]]]
    days = defaultdict(lambda: defaultdict(list))
    for bid in bids:
        days[bid.day, bid.resource.text][bid.interval].append(bid)
    for (day, name), named in days.items():
        own = (unit for unit in state.register.units_on(day) if unit.owner == sent.participant)
        if not (unit := next((unit for unit in own if name in (unit.eic, unit.code)), None)):
            reason = f"{sent.participant} has no unit {name[:60]!r} on {day}"
            field = next(iter(named.values()))[0].resource.path
            raise state.rulebook.on(day).balancing.error("no-such-unit", reason, field)
        untouched = _untouched(named, state.rulebook.on(day), day)
        intervals = {
            at: offered
            for at, found in named.items()
            if (offered := [b for b in found if b.power_kw])
        }
        schedule = state.schedules.get(f"{day}/{unit.code}")
        directed = {at for at, found in intervals.items() if not all(b.fits_a_curve for b in found)}
        own_bids = tuple(_directed(bid) for at in sorted(directed) for bid in intervals[at])
        advice = _AS_A_BID if state.rulebook.on(day).balancing.max_bids else ""
        pairs = tuple(
            pair
            for interval, found in sorted(intervals.items())
            if interval not in directed
            for pair in _stacked(
                found, unit, schedule.power_kw[interval - 1] if schedule else None, advice
            )
        )
        stamp = sent.model_dump(exclude={"content"})
        try:
            yield from take_offer(
                state,
                BalancingOffer.model_construct(
                    unit=unit.code, day=day, pairs=pairs, bids=own_bids, **stamp
                ),
                untouched,
            )
        except RuleError as error:
            reason = f"{unit.code} on {day}: {error.reason}"
            raise RuleError(error.code, reason, error.article, "content") from None


def _untouched(named: Container[int], rules: Rules, day: date) -> list[int]:
    """Where each interval has its own gate, a document replaces only those that it names.

    ANRE order 127/2021, annex 1, art. 43.
    """
    if not rules.balancing.offers_close_minutes_before:
        return []
    return [at for at in range(1, rules.calendar.count(day) + 1) if at not in named]


def _directed(bid: Bid) -> BalancingBid:
    if len(bid.group) > MAX_ID_LENGTH:
        raise bid.series.error(f"expected a group's name of at most {MAX_ID_LENGTH} characters")
    return BalancingBid(
        interval=bid.interval,
        direction=bid.direction,
        price_cents=bid.price_cents,
        power_kw=bid.power_kw,
        minimum_kw=bid.minimum_kw if bid.divisible else bid.power_kw,
        link=bid.link,
        group=bid.group,
        scheduled_only=bid.scheduled_only,
    )


def _stacked(
    bids: list[Bid], unit: Unit, scheduled_kw: int | None, advice: str
) -> list[BalancingPair]:
    """One interval's bids as pairs from zero, which points 298 and 299 split just as they came."""
    interval, lower = bids[0].interval, Direction.UP if unit.is_load else Direction.DOWN
    bids = sorted(
        bids, key=lambda bid: (bid.direction is not lower, bid.price_cents, bid.divisible)
    )
    below_kw = sum(bid.power_kw for bid in bids if bid.direction is lower)
    pairs = []
    if unit.is_load:
        kept_kw = unit.minimum_kw if scheduled_kw is None else max(0, scheduled_kw - below_kw)
        below_kw += kept_kw
        pairs.append(_pair(interval, bids[0].price_cents - 1, kept_kw))
    if scheduled_kw not in (None, below_kw):
        raise (
            bids[0]
            .series.one("flowDirection.direction")
            .error(
                f"expected the {lower}ward bids of interval {interval} to add up to the "
                f"{mw_text(scheduled_kw or 0)} MW notified, got {mw_text(below_kw)}{advice}"
            )
        )
    for index, bid in enumerate(bids):
        if bid.divisible == (unit.is_load or (not index and unit.minimum_kw > 0)):
            raise bid.series.one("divisible").error(
                "a load's bids and a technical minimum are indivisible, and nothing else is"
                + advice
            )
        earlier = bids[index - 1]
        if index and earlier.divisible and earlier.price_cents == bid.price_cents:
            pairs[-1] = pairs[-1].but(power_kw=pairs[-1].power_kw + bid.power_kw)
        else:
            pairs.append(_pair(interval, bid.price_cents, bid.power_kw))
    return pairs


def _pair(interval: int, price_cents: int, power_kw: int) -> BalancingPair:
    """A pair that is not yet validated: its limits are checked with the offer."""
    return BalancingPair.model_construct(
        interval=interval, price_cents=price_cents, power_kw=power_kw
    )
