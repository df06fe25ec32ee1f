"""Procurement tenders."""

from collections.abc import Iterator
from typing import Any

from infra.simulation._cast import DSO, PRODUCERS, SUPPLIERS
from infra.simulation._moves._move import move
from infra.simulation._world import REASON, World
from schemas.calendar import HOUR, ONE_DAY
from schemas.messages import tenders
from schemas.messages.base import Submission
from schemas.messages.tender_results import BidRegister, Prequalification, Tender, TenderAward

_BIDDERS = (*PRODUCERS, "TRADER")


def _buyer(world: World) -> str:
    """The same throughout a seed, so that its list has enough bidders."""
    return (*SUPPLIERS, DSO)[world.days[0].toordinal() % 3]


def _tender(world: World, *statuses: str) -> tuple[Tender | None, dict[str, str]]:
    found = world.seen(Tender, lambda each: each.status in statuses)
    return found, {"tender_id": found.tender_id if found else "NONE"}


def _ranked(world: World, name: dict[str, str]) -> tuple[str, int, int]:
    """A bidder, the number of one of its offers, and that offer's price."""
    registers = (e for e in world.market.latest(BidRegister) if e.tender_id == name["tender_id"])
    bids = ((b.bidder, b.number, b.bid.price_cents) for each in registers for b in each.bids)
    return world.pick(bids, ("COAL", 1, 1))


@move(tenders.ApplyToBuyer, before=3)
def apply(world: World) -> Iterator[Submission]:
    world.expect(not world.market.all(Prequalification) or world.chance(0.1))
    for bidder in _BIDDERS:
        yield world.make(tenders.ApplyToBuyer, bidder, buyer=_buyer(world), dossier=REASON)
        yield world.make(
            tenders.Prequalify, _buyer(world), bidder=bidder, qualified=True, reason=REASON
        )


@move(tenders.Prequalify, before=0.2, during=0.1)
def prequalify(world: World) -> Iterator[Submission]:
    decision = {"bidder": world.one(*_BIDDERS), "qualified": world.chance(0.5), "reason": REASON}
    yield world.make(tenders.Prequalify, _buyer(world), **decision)


@move(tenders.AnnounceTender, before=2, during=0.1)
def announce(world: World) -> Iterator[Submission]:
    world.seen(Prequalification, lambda e: e.since and e.since <= world.today - 5 * ONE_DAY)
    cancelled = [
        each.tender_id for each in world.market.latest(Tender) if each.status == "cancelled"
    ]
    closes_on = world.rules().working_days.shift(world.today, 1 if cancelled else 5)
    first = world.today + 45 * ONE_DAY
    quantities: list[dict[str, Any]] = [
        {"power_kw": 10_000},
        {"power_kw": 10_000, "minimum_kw": 2000},
        {},
    ]
    terms = tenders.TenderTerms(
        profile=world.one(*tenders.LoadProfile),
        first_day=first,
        last_day=first + world.one(0, 6, 6, 6, 100) * ONE_DAY,
        opens_ms=world.now + world.one(0, 0, 0, HOUR),
        closes_ms=world.rules().calendar.at(closes_on),
        step_kw=1000,
        max_price_cents=world.one(None, None, 60_000),
        currencies=world.one((), ("EUR",)),
        contracts_expire=world.one(None, first),
        repeats=cancelled[0] if cancelled else "",
        **world.one(*quantities),
    )
    name = f"CALL-{world.random.randrange(5)}"
    yield world.make(tenders.AnnounceTender, _buyer(world), tender_id=name, terms=terms)
    yield from bid(world)


@move(tenders.SubmitBids, before=1, during=0.1)
def bid(world: World) -> Iterator[Submission]:
    tender, name = _tender(world, "sealed")
    for bidder in _BIDDERS[world.one(0, 0, 1, 2) :]:
        bids = [
            tenders.Bid(
                price_cents=world.price(),
                power_kw=1000 * world.random.randint(2, 10),
                source=world.one(bidder, "The market"),
                divisible=world.chance(0.6),
                currency="USD"
                if world.chance(0.02)
                else world.one(None, *(tender.terms.currencies if tender else ())),
            )
            for _ in range(world.one(1, 2))
        ]
        yield world.make(tenders.SubmitBids, bidder, buyer=_buyer(world), bids=bids, **name)


@move(tenders.ExtendTender, before=0.3)
def extend(world: World) -> Iterator[Submission]:
    tender, name = _tender(world, "sealed")
    closes_ms = (tender.terms.closes_ms if tender else world.now) + 24 * HOUR
    yield world.make(tenders.ExtendTender, _buyer(world), closes_ms=closes_ms, **name)


@move(tenders.ClarifyTender, before=0.3)
def clarify(world: World) -> Iterator[Submission]:
    yield world.make(
        tenders.ClarifyTender, _buyer(world), text=REASON, **_tender(world, "sealed")[1]
    )


@move(tenders.CancelTender, before=0.2, during=0.05)
def cancel(world: World) -> Iterator[Submission]:
    _, name = _tender(world, "sealed", "opened", "awarded")
    yield world.make(tenders.CancelTender, _buyer(world), reason=REASON, **name)


@move(tenders.OpenTender, before=3, during=1)
def unseal(world: World) -> Iterator[Submission]:
    tender, name = _tender(world, "sealed")
    world.expect(tender and tender.terms.closes_ms <= world.now)
    currencies = tender.terms.currencies if tender else ()
    rates = [
        tenders.OfficialRate(currency=each, rate_ten_thousandths=12_345) for each in currencies
    ]
    yield world.make(tenders.OpenTender, _buyer(world), rates=rates, **name)


@move(tenders.CorrectBids, before=0.7, during=0.4)
def correct(world: World) -> Iterator[Submission]:
    _, name = _tender(world, "opened")
    correction = {"bidder": _ranked(world, name)[0], "correction_cents": world.price()}
    yield world.make(tenders.CorrectBids, _buyer(world), **correction, **name)


@move(tenders.StartNegotiation, before=0.7, during=0.4)
def negotiate(world: World) -> Iterator[Submission]:
    _, name = _tender(world, "opened")
    yield world.make(
        tenders.StartNegotiation, _buyer(world), closes_ms=world.now + 9 * HOUR, **name
    )
    yield from lower(world)


@move(tenders.LowerBid, before=0.5, during=0.4)
def lower(world: World) -> Iterator[Submission]:
    _, name = _tender(world, "negotiating")
    bidder, number, cents = _ranked(world, name)
    lowered = {"number": number, "price_cents": cents - world.one(0, 1, 10_000)}
    yield world.make(tenders.LowerBid, bidder, buyer=_buyer(world), **lowered, **name)


@move(tenders.AwardTender, before=1.5, during=0.7)
def award(world: World) -> Iterator[Submission]:
    _, name = _tender(world, "opened", "negotiating")
    yield world.make(
        tenders.AwardTender, _buyer(world), power_kw=world.one(None, 10_000, 8000), **name
    )


@move(tenders.ExcludeBidder, before=0.5, during=0.4)
def exclude(world: World) -> Iterator[Submission]:
    _, name = _tender(world, "opened", "awarded", "awarded")
    bidder = _ranked(world, name)[0]
    yield world.make(tenders.ExcludeBidder, _buyer(world), bidder=bidder, reason=REASON, **name)


@move(tenders.SignAward, before=1.5, during=0.7)
def sign(world: World) -> Iterator[Submission]:
    won = world.seen(TenderAward, lambda each: each.status == "to_sign")
    seller, name = (won.seller, won.tender_id) if won else ("COAL", "NONE")
    yield world.make(tenders.SignAward, seller, buyer=_buyer(world), tender_id=name)
