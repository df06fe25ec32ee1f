"""A small place for the rest of Moldova's rules, at stops that the demo's clock makes anyway."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, time
from itertools import count
from typing import Any

from infra.demo import cast
from infra.demo.left_bank import LeftBank
from infra.invented import registration
from schemas.calendar import ONE_DAY, month_of, months_after
from schemas.messages import accounting, priority, registrations, tenders
from schemas.messages.average_price import Purchase, ReportPurchases
from schemas.messages.base import Submission
from schemas.messages.metering import MeterReadings
from schemas.messages.priority_group import FormPriorityGroup
from schemas.messages.registry import Role
from schemas.messages.terms import Admission
from schemas.rulebooks.sections import Rules
from schemas.units import WH_PER_MWH
from streams.client import Access, submit_all

CENTRAL, BUYER, TENDER = "KEYSTONE", cast.REGULATED, "NOVEMBER-BASE"
BIDS = {"EMBER": (195_000, "Ember"), cast.IMPORTER: (201_000, "RO"), "MILLRACE": (230_000, "river")}
WINNERS = ("EMBER", cast.IMPORTER)
GWH = 1000 * WH_PER_MWH


class Extras:
    """Each step is sent on its own, as inboxes keep no common order."""

    def __init__(self, market: Access, rules: Rules, days: Sequence[date]) -> None:
        self._market, self._rules, self._days = market, rules, days
        self._month = month_of(days[0])
        self._ids = count(1)
        self._metered_wh: Counter[str] = Counter()
        self._left_bank = LeftBank(market, rules, days[2], days[-1])

    def after_readings(self, day: date, readings: Sequence[Submission]) -> None:
        """Play the steps that are due on the morning after a delivery day."""
        for each in readings:
            if isinstance(each, MeterReadings):
                self._metered_wh[each.point] += sum(each.energy_wh)
        steps = {
            2: (self._admit, self._support, self._prequalify),
            8: (self._announce,),
            14: (self._average_price,),
            19: (self._award, self._plan_next_month, self._form_priority_group),
        }
        for step in steps.get(day.day, ()):
            self._play(step())
        self._left_bank.after_readings(day)

    def close_month(self) -> None:
        self._play([self._new(priority.SettleSupport, CENTRAL, month=self._month), self._account()])

    def _play(self, submissions: Iterable[Submission]) -> None:
        for submission in submissions:
            submit_all(self._market, [submission])

    def _new(self, kind: type[Submission], sender: str, **fields: Any) -> Submission:
        return kind(submission_id=f"extra-{next(self._ids)}", sender=sender, **fields)

    def _admit(self) -> Iterator[Submission]:
        """The central supplier applies to the exchange, and a party's guarantee is too small."""
        company = {"name": "Keystone Supply", "country": self._rules.market.zone}
        entry = registration(CENTRAL, self._days[0], Role.CENTRAL_SUPPLIER, **company)
        yield entry.but(must_apply=(Admission.DAY_AHEAD,))
        which = {"admission": Admission.DAY_AHEAD}
        yield self._new(registrations.ApplyForAdmission, CENTRAL, dossier="by post", **which)
        decision = {"holder": CENTRAL, "contract_from": self._days[2], "reason": "complete"}
        decision["contract_number"] = "PZU-2025/14"
        yield self._new(registrations.DecideAdmission, "", **decision, **which)
        guarantee = {"holder": "VINEYARD", "amount_cents": 100_000_000}
        yield self._new(registrations.PostBalancingGuarantee, cast.TRANSMISSION, **guarantee)

    def _support(self) -> Iterator[Submission]:
        period = {"first_day": self._days[0], "last_day": months_after(self._days[0], 180)}
        yield self._new(
            priority.SignSupport, CENTRAL, unit=cast.SOLAR, price_cents=188_000, **period
        )
        before = month_of(self._days[0] - ONE_DAY)
        for load in (a for a in cast.ASSETS if a.kind is cast.Kind.LOAD and not a.is_losses):
            energy_wh = load.size_mw * 720 * WH_PER_MWH
            yield self._new(
                priority.ReportDeliveries, load.owner, month=before, energy_wh=energy_wh
            )

    def _form_priority_group(self) -> Iterator[Submission]:
        """Have the central supplier answer for the solar park from next month on."""
        terms = {"central_supplier": CENTRAL, "valid_from": self._days[-1] + ONE_DAY}
        yield self._new(FormPriorityGroup, cast.TRANSMISSION, **terms)

    def _prequalify(self) -> Iterator[Submission]:
        for bidder in BIDS:
            yield self._new(tenders.ApplyToBuyer, bidder, buyer=BUYER, dossier="by post")
            yield self._new(
                tenders.Prequalify, BUYER, bidder=bidder, qualified=True, reason="complete"
            )

    def _announce(self) -> Iterator[Submission]:
        first, calendar = self._days[-1] + ONE_DAY, self._rules.calendar
        terms = tenders.TenderTerms(
            profile=tenders.LoadProfile.BASE,
            first_day=first,
            last_day=months_after(first, 1) - ONE_DAY,
            opens_ms=calendar.at(self._days[8]),
            closes_ms=calendar.at(self._days[16], time(12)),
            power_kw=100_000,
        )
        yield self._new(tenders.AnnounceTender, BUYER, tender_id=TENDER, terms=terms)
        for bidder, (price_cents, source) in BIDS.items():
            bids = (tenders.Bid(price_cents=price_cents, power_kw=60_000, source=source),)
            yield self._new(tenders.SubmitBids, bidder, buyer=BUYER, tender_id=TENDER, bids=bids)

    def _award(self) -> Iterator[Submission]:
        for step in (tenders.OpenTender, tenders.AwardTender):
            yield self._new(step, BUYER, tender_id=TENDER)
        for winner in WINNERS:
            yield self._new(tenders.SignAward, winner, buyer=BUYER, tender_id=TENDER)

    def _average_price(self) -> Iterator[Submission]:
        """The month before had no auction."""
        purchases = [
            Purchase(contract=c, energy_wh=120 * GWH, price_cents=BIDS[c][0]) for c in WINNERS
        ]
        before = month_of(self._days[0] - ONE_DAY)
        yield self._new(ReportPurchases, BUYER, month=before, purchases=purchases)

    def _plan_next_month(self) -> Iterator[Submission]:
        """Send the distributor's plan for next month.

        Its seller never confirms, so the distributor is warned.
        """
        supply = accounting.Supply(seller="EMBER", buyer=cast.DISTRIBUTION, energy_wh=500 * GWH)
        plan = {"consumption_wh": supply.energy_wh, "supplies": (supply,), "load_kw": (690_000,)}
        month = month_of(self._days[-1] + ONE_DAY)
        yield self._new(accounting.PlanMonth, cast.DISTRIBUTION, month=month, **plan)

    def _account(self) -> Submission:
        """The month as the 2002 rules would have counted it, from the same meters."""
        owners = {a.code: a.owner for a in cast.ASSETS if a.kind is not cast.Kind.LOAD}
        flows = [
            {"party": owner, "kind": "entered", "energy_wh": self._metered_wh[point]}
            for point, owner in (owners | {cast.BORDER: cast.IMPORTER}).items()
        ]
        town_wh = self._metered_wh[cast.SUBSTATION]
        flows.append({"party": cast.DISTRIBUTION, "kind": "delivered", "energy_wh": town_wh})
        return self._new(accounting.AccountMonth, cast.TRANSMISSION, month=self._month, flows=flows)
