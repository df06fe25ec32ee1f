"""Reconciling the two notifications of each exchange (ANRE 283/2020, point 243)."""

from datetime import date

from schemas._responsibility import by_party
from schemas.messages.scheduling import LineKind, MatchRule, Mismatch
from schemas.messages.terms import Market
from schemas.messages.trades import ExchangePosition
from schemas.series import Series, negated, summed
from services.scheduling.state import SchedulingState

_MARKETS = {market.party: market for market in Market}
EXCHANGE_PARTIES = frozenset(_MARKETS)


def validate_exchange(
    ours: int, theirs: int, *, with_exchange: bool, both_notified: bool
) -> tuple[int, MatchRule]:
    """The quantity that counts, and which of the four rules says so. All values are our sales."""
    if with_exchange:
        return theirs, MatchRule.EXCHANGE_PREVAILS
    if not both_notified:
        return 0, MatchRule.NOT_NOTIFIED
    if ours * theirs < 0:
        return 0, MatchRule.OPPOSITE_DIRECTIONS
    return min(ours, theirs, key=abs), MatchRule.SMALLER_VALUE


def counterparties(state: SchedulingState, party: str, day: date) -> set[str]:
    """The parties that this one names, and those that name it."""
    naming_it = {
        other.participant
        for other in state.may_name(party, day)
        for line in other.lines
        if line.reference == party and line.kind is LineKind.EXCHANGE
    }
    named = {line.reference for line in state.lines(party, day, LineKind.EXCHANGE)}
    return (naming_it | named) - EXCHANGE_PARTIES


def split_by_party(state: SchedulingState, position: ExchangePosition) -> dict[str, Series]:
    """Each interval's trades belong to the party that answers for the member then."""
    member, day = position.participant, position.day
    return by_party(state.register, member, day, position.energy_wh, state.rulebook.on(day))


def reconcile(
    state: SchedulingState, party: str, day: date, count: int
) -> tuple[Series, list[Mismatch]]:
    """The party's validated net sales to all others, and where they differ from a notification."""
    validated, mismatches, nothing = [0] * count, [], (0,) * count
    our_view = state.notified(party, day, LineKind.EXCHANGE)
    for other in sorted(counterparties(state, party, day) | EXCHANGE_PARTIES):
        ours, theirs = our_view.get(other), _their_view(state, party, other, day)
        for index, (our, their) in enumerate(zip(ours or nothing, theirs or nothing, strict=True)):
            if our == their:
                validated[index] += our
                continue
            energy_wh, rule = validate_exchange(
                our,
                their,
                with_exchange=other in EXCHANGE_PARTIES,
                both_notified=bool(ours and theirs),
            )
            validated[index] += energy_wh
            mismatches.append(
                Mismatch(
                    counterparty=other,
                    interval=index + 1,
                    ours_wh=our,
                    theirs_wh=their,
                    validated_wh=energy_wh,
                    rule=rule,
                )
            )
    return tuple(validated), mismatches


def _their_view(state: SchedulingState, party: str, other: str, day: date) -> Series | None:
    """The party's sales to another, as the other has notified them."""
    if other not in EXCHANGE_PARTIES:
        theirs = state.notified(other, day, LineKind.EXCHANGE).get(party)
        return theirs and negated(theirs)
    return sold_on_exchange(state, party, _MARKETS[other], day)


def sold_on_exchange(
    state: SchedulingState, party: str, market: Market, day: date
) -> Series | None:
    """A party's whole group's sales less purchases in a market; None if it has not traded."""
    members = [
        share
        for member in state.possible_members(party, day)
        if (position := state.exchange.get(f"{day}/{market}/{member}"))
        and (share := split_by_party(state, position).get(party))
    ]
    return summed(members, len(members[0])) if members else None
