"""Selected pairs become trades and dispatch instructions (ANRE 283/2020, points 383-396)."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from schemas._responsibility import with_parties
from schemas.messages.balancing import (
    WHOLE_SHARE,
    BalancingEnergy,
    BalancingTrade,
    Notional,
    NotionalTrade,
    Purpose,
    ServiceTrade,
    UnitService,
)
from schemas.messages.base import Message, Submission
from schemas.messages.dispatch import Activation, ServiceInstruction
from schemas.messages.terms import Direction, Product
from schemas.units import energy_of
from services.balancing.candidates import warm_up_minutes
from services.balancing.documents import as_document
from services.balancing.pairs import Pair, Selection
from services.balancing.periods import Slot
from services.balancing.prices import at_marginal_price, at_marginal_spread
from services.balancing.state import BalancingState


class Orders:
    """All that one request orders. Slots are ordered in their order of time, and then issued."""

    def __init__(self, state: BalancingState, request: Submission) -> None:
        self._state = state
        self._request = request
        self._changed: dict[str, None] = {}
        self._placed: list[tuple[Slot, str, UnitService | None, int]] = []
        self._markets: dict[tuple[date, int, Product, Direction], None] = {}

    def activate(
        self,
        slot: Slot,
        product: Product,
        direction: Direction,
        pair: Pair,
        power_kw: int,
        purpose: Purpose = Purpose.BALANCING,
        share_ppm: int = WHOLE_SHARE,
    ) -> None:
        """Activate a pair at its own price (point 391), unless other trades set the price."""
        if direction is Direction.UP:
            self._start_if_cold(slot, pair.unit)
        energy, is_band = self._energy(slot.day, pair.unit), product is Product.AFRR
        trade = BalancingTrade(
            activation_id=_next_id(energy),
            interval=slot.interval,
            product=product,
            direction=direction,
            price_cents=pair.price_cents,
            ordered_wh=0 if is_band else energy_of(power_kw, slot.minutes),
            band_wh=energy_of(2 * power_kw, slot.minutes) if is_band else 0,
            balancing_share_ppm=share_ppm,
            purpose=purpose,
            pair=pair.number,
            offer_price_cents=pair.price_cents,
            power_kw=power_kw,
            start_ms=slot.start_ms,
            end_ms=slot.end_ms,
            awaits_report=is_band,
            is_committed=self._state.rulebook.on(slot.day).balancing.settled_energy == "committed",
        )
        self._store(energy.but(trades=(*energy.trades, trade)))
        self._placed.append((slot, energy.key, None, len(energy.trades)))
        self._markets[slot.day, slot.interval, product, direction] = None

    def note(
        self, slot: Slot, product: Product, direction: Direction, kind: Notional, pairs: Selection
    ) -> None:
        for pair, power_kw in sorted(pairs.items()):
            trade = NotionalTrade(
                kind=kind,
                interval=slot.interval,
                product=product,
                direction=direction,
                price_cents=pair.price_cents,
                offer_price_cents=pair.price_cents,
                energy_wh=energy_of(power_kw, slot.minutes),
            )
            energy = self._energy(slot.day, pair.unit)
            self._store(energy.but(notional=(*energy.notional, trade)))

    def keep_hot(self, slot: Slot, code: str) -> None:
        self._start_if_cold(slot, code)
        self._order_service(slot, code, UnitService.HOT_RESERVE)

    def issue(self) -> Iterator[Message]:
        """The instructions first, because they are what someone is waiting for."""
        self._reprice()
        instructions = [self._instruction(*placed) for placed in self._placed]
        yield from instructions
        for each in instructions:
            if isinstance(each, Activation):
                yield from as_document(self._state, each, self._request.participant)
        for energy in (self._state.energy[key] for key in self._changed):
            rules = self._state.rulebook.on(energy.day)
            yield self._state.energy.put(with_parties(self._state.register, energy, rules))

    def _start_if_cold(self, slot: Slot, code: str) -> None:
        station = self._state.station(code, slot.day)
        if station is None or station.is_running(slot.interval, slot.start_ms):
            return
        if warm_up_minutes(self._state, station, slot) is None:
            self._order_service(slot, code, UnitService.START_UP)

    def _order_service(self, slot: Slot, code: str, service: UnitService) -> None:
        """Order a start-up or hot reserve, at the price of the standing offer (point 395)."""
        energy = self._energy(slot.day, code)
        offer, is_start = self._state.offers[energy.key], service is UnitService.START_UP
        trade = ServiceTrade(
            activation_id=_next_id(energy),
            interval=slot.interval,
            service=service,
            price_cents=offer.start_up_cents if is_start else offer.hot_reserve_cents,
        )
        self._store(energy.but(services=(*energy.services, trade)))
        self._placed.append((slot, energy.key, service, len(energy.services)))

    def _energy(self, day: date, code: str) -> BalancingEnergy:
        if known := self._state.energy.get(key := f"{day}/{code}"):
            return known
        provider = self._state.offers[key].provider
        party = self._state.register.account_of(provider, day)
        return BalancingEnergy(unit=code, provider=provider, party=party, day=day, trades=())

    def _store(self, energy: BalancingEnergy) -> None:
        self._changed[self._state.energy.put(energy).key] = None

    def _reprice(self) -> None:
        for day, interval, product, direction in self._markets:
            if self._state.rulebook.on(day).balancing.pricing == "marginal":
                units = at_marginal_price(self._state.energy_on(day), interval, product, direction)
            elif product is Product.AFRR and direction is Direction.UP:
                units = at_marginal_spread(self._state.energy_on(day), interval)
            else:
                units = []
            for energy in units:
                if energy != self._state.energy[energy.key]:
                    self._store(energy)

    def _instruction(
        self, slot: Slot, key: str, service: UnitService | None, index: int
    ) -> Activation | ServiceInstruction:
        energy = self._state.energy[key]
        ordered = energy.services[index] if service else energy.trades[index]
        shared: dict[str, Any] = slot._asdict() | {
            "activation_id": ordered.activation_id,
            "need_id": self._request.submission_id,
            "provider": energy.provider,
            "unit": energy.unit,
            "price_cents": ordered.price_cents,
            "issued_ms": self._request.received_ms,
        }
        if isinstance(ordered, ServiceTrade):
            return ServiceInstruction(service=ordered.service, **shared)
        return Activation(
            product=ordered.product,
            direction=ordered.direction,
            power_kw=ordered.power_kw,
            purpose=ordered.purpose,
            **shared,
        )


def _next_id(energy: BalancingEnergy) -> str:
    return f"{energy.day}.{energy.unit}.{len(energy.trades) + len(energy.services) + 1}"
