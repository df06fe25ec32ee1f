"""The four rules that reconcile two notifications of one exchange (ANRE 283/2020, point 243)."""

from schemas.messages.scheduling import MatchRule


def validate_exchange(
    ours: int, theirs: int, *, with_exchange: bool, both_notified: bool
) -> tuple[int, MatchRule]:
    """The quantity that counts, and the rule that says so. All values are our sales."""
    if with_exchange:
        return theirs, MatchRule.EXCHANGE_PREVAILS
    if not both_notified:
        return 0, MatchRule.NOT_NOTIFIED
    if ours * theirs < 0:
        return 0, MatchRule.OPPOSITE_DIRECTIONS
    return min(ours, theirs, key=abs), MatchRule.SMALLER_VALUE
