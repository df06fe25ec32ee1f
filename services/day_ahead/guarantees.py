"""Offers reserve the guarantee, trades use it, payments free it (ANRE 283/2020, points 146-149)."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date

from schemas._costs import Costs
from schemas.messages.base import Message
from schemas.messages.day_ahead import StandingOffer
from schemas.messages.standing import Guarantee, GuaranteeStatus, Payment
from schemas.messages.trades import Trade
from schemas.rulebooks.sections import DayAheadRules, Rules
from schemas.standings import exposure
from schemas.units import energy_of
from services.day_ahead.state import DayAheadState


def reserve_for(offer: StandingOffer, rules: DayAheadRules, costs: Costs | None = None) -> int:
    """The summed value of its pairs and blocks (OPCOM day-ahead procedure, 4.2.38).

    With its owner's `costs`, their tariff and tax too.
    """
    if not rules.guarantee_required:
        return 0
    cost_of = costs.of_order if costs else exposure
    return sum(
        cost_of(offer.side, price_cents, energy_of(power_kw, rules.minutes))
        for _, price_cents, power_kw in offer.pairs()
    )


def use_for(trade: Trade, value_cents: int, rules: Rules) -> int:
    """What a trade, or a change in its value, leaves the participant to pay this exchange.

    Another zone's trades are invoiced there, so no payment here would ever free them.
    """
    is_secured = rules.day_ahead.guarantee_required and trade.zone == rules.market.zone
    return max(0, -trade.side.sign * value_cents) if is_secured else 0


def secured(state: DayAheadState, day: date, trades: Iterable[Trade]) -> list[Trade]:
    """The trades, each with what it uses of the guarantee. A side that needed none uses none.

    So the transfer agent, which makes no offer, needs none (OPCOM day-ahead procedure, 6.6.6).
    """
    rules = state.rulebook.on(day)
    costs = {
        (offer.participant, offer.side): state.costs(offer.participant, day)
        for offer in state.offers.under(day)
        if offer.reserved_cents
    }

    def use(trade: Trade) -> int:
        own = costs.get((trade.participant, trade.side))
        return use_for(trade, full_value(trade, own), rules) if own else 0

    return [trade.but(secured_cents=use(trade)) for trade in trades]


def full_value(trade: Trade, costs: Costs) -> int:
    """A trade's value with the tariff and the tax."""
    return -trade.side.sign * costs.of_trade(trade.side, trade.price_cents, trade.energy_wh)


def take_guarantee(state: DayAheadState, news: Guarantee | Payment) -> list[Message]:
    return state.standings.follow(news)


def use_guarantees(
    state: DayAheadState, day: date, trades: Iterable[Trade]
) -> Iterator[GuaranteeStatus]:
    """Release what a day's offers reserved, and use what its trades cost."""
    reserved: Counter[str] = Counter()
    used: Counter[str] = Counter()
    for offer in state.offers.under(day):
        reserved[offer.participant] += offer.reserved_cents
    for trade in trades:
        used[trade.participant] += trade.secured_cents or 0
    for participant, cents in reserved.items():
        if cents or used[participant]:
            yield state.standings.move(participant, reserved=-cents, used=used[participant])
