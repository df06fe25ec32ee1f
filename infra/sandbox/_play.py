"""The companies' timetable. The clock moves from stop to stop, and waits for their answers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, time
from time import monotonic, sleep
from typing import Protocol

from infra.demo import bank, cast, left_bank
from infra.demo.control_room import preparations
from infra.invented import registration
from infra.replay.venue import set_clock
from infra.sandbox._day import CAN_FAIL, SandboxDay, chance_outage
from infra.sandbox._news import News, Source
from infra.sandbox._replies import SECOND_PERSON, acknowledgements, approvals
from infra.sandbox._story import Outage, Story
from infra.sandbox._traders import MAKERS, Traders
from schemas.calendar import HOUR, MINUTE, ONE_DAY, days_of, month_of
from schemas.messages.access import SetAccess
from schemas.messages.base import Answer, Submission
from schemas.messages.metering import MeterReadings
from schemas.messages.people import AWAITS_APPROVAL
from schemas.messages.publication import Occasion, PostNotice
from schemas.messages.registry import Role
from schemas.messages.scheduling import Notification, NotificationLine
from schemas.messages.settlement import SettleMonth
from schemas.messages.standing import PostGuarantee
from schemas.messages.terms import MARKET_OPERATOR, Market
from schemas.rulebooks.rulebook import Rulebook

NEWCOMER, REGULATOR = "NEWCOMER", "REGULATOR"
NEWCOMER_GUARANTEE_CENTS = 100 * 10**8
# Duties fall at a quarter to the hour, which is when mFRR is ordered for the hour that follows.
_DUTY_OFFSET_MS = 45 * MINUTE
_AUCTION_PATIENCE_SECONDS = 20  # A gate that the user has extended is not waited for.
_METER, _SETTLE, OFFER_TIME, _NOTIFY, _EVENING = (time(hour, 45) for hour in (6, 9, 10, 13, 19))


class Venue(Protocol):
    """A market on Kafka or called directly, as the companies use it."""

    def submit(self, submissions: Sequence[Submission]) -> list[Answer]: ...

    def submit_as(self, person: str, submissions: Sequence[Submission]) -> list[Answer]: ...


class Sandbox:
    """Plays the companies' part in a market, and moves its clock.

    `refused` hears of each submission that was rejected. The companies then carry on.

    Every id follows from market time, so what is sent again after a restart is not done twice.
    """

    def __init__(
        self,
        market: Venue,
        source: Source,
        rulebook: Rulebook,
        story: Story,
        save: Callable[[], None] = lambda: None,
        refused: Callable[[Submission, Answer], None] = lambda *_: None,
    ) -> None:
        self.rulebook, self.story, self.save = rulebook, story, save
        self._market, self._refused = market, refused
        self._rules = rules = rulebook.on(story.first_day)
        self.duty_ms = min(HOUR, 2 * rules.market.minutes * MINUTE)
        self.now = story.done_ms or rules.calendar.at(story.first_day - ONE_DAY, time(9))
        self.news = News(source, rules.market.zone, self.today - 2 * ONE_DAY)
        self.traders = Traders(story.seed, self.send)
        self._market_ms = 0
        self._plans: dict[date, SandboxDay] = {}
        self._notified: dict[tuple[date, str], tuple[NotificationLine, ...]] = {}

    @property
    def today(self) -> date:
        return self.rulebook.day_of(self.now)

    def open(self) -> None:
        """Learn the market's time, and register everyone unless that has been done."""
        self._market_ms = max(self._market_ms, self.news.market_time())
        if self.story.done_ms:
            return
        first, zone = self.story.first_day, self._rules.market.zone
        self._move_clock(self.now)
        if not self.story.follows_demo:
            self.send(cast.registrations(first, zone))
            for step in preparations(first, self._rules.calendar):
                self.send([step])
        name, amount = "Newcomer Trading", NEWCOMER_GUARANTEE_CENTS
        joining = registration(NEWCOMER, first - ONE_DAY, Role.TRADER, name=name, country=zone)
        self.send(
            [
                # A demo that writes its files has settled that day's month by now.
                joining.but(into_settled_month=self.story.follows_demo),
                *(
                    PostGuarantee(
                        submission_id=f"guarantee-{NEWCOMER}-{market}",
                        participant=NEWCOMER,
                        market=market,
                        amount_cents=amount,
                    )
                    for market in Market
                ),
                SetAccess(submission_id="regulator", holder=REGULATOR, regulator=True),
            ]
        )
        self.story.done_ms, self.story.unsettled = self.now, month_of(first)
        self.save()

    def next_stop(self, step_ms: int) -> int:
        """The next instant at which the clock stops.

        A step must divide the time between two duties.
        """
        return self.now + step_ms - (self.now - _DUTY_OFFSET_MS) % step_ms

    @property
    def market_ms(self) -> int:
        """The market's time. It is later than `now` after a restart, or if the user has set it."""
        return self._market_ms

    def advance(self, step_ms: int, skip_to: int = 0) -> None:
        """Go to the next stop, or to the last one by `skip_to` that passes over no duty.

        If the market is past it already, only the duties are made up.
        """
        furthest = skip_to - (skip_to - _DUTY_OFFSET_MS) % step_ms
        self.now = min(max(self.next_stop(step_ms), furthest), self.next_stop(self.duty_ms))
        is_live = self._move_clock(self.now)
        if is_duty := (self.now - _DUTY_OFFSET_MS) % self.duty_ms == 0:
            self._do_duties()
        if is_live:
            self.news.refresh()
            self._reply()
            self._trade(step_ms)
        if is_duty:
            self.story.done_ms = self.now
            self.save()

    def play_until(self, instant: int) -> None:
        """Play at full speed, up to the last duty that is not after this instant."""
        while self.next_stop(self.duty_ms) <= instant:
            self.advance(self.duty_ms)

    def keep_up(self, instant: int) -> None:
        """Play up to an instant, before someone else sets the market's clock to it."""
        if instant >= self.now:
            self.open()
            self.play_until(instant)

    def send(self, submissions: Iterable[Submission]) -> list[Answer]:
        """What the companies submit, less that of those whom the user has taken over."""
        own = [s for s in submissions if (s.sender or MARKET_OPERATOR) not in self.story.taken]
        answers = self.submit(own)
        self._note_answers(own, answers)
        return answers

    def _note_answers(self, submissions: Iterable[Submission], answers: list[Answer]) -> None:
        for submission, answer in zip(submissions, answers, strict=True):
            if not answer.accepted and answer.code != AWAITS_APPROVAL:
                self._refused(submission, answer)
            elif isinstance(submission, Notification) and submission.sender in MAKERS:
                by_party = self.story.notified.setdefault(submission.day, {})
                by_party[submission.sender] = submission.lines

    def submit(self, submissions: list[Submission]) -> list[Answer]:
        return self._market.submit(submissions) if submissions else []

    def _move_clock(self, instant: int) -> bool:
        """Whether the market is now at this instant. The user may have moved it further."""
        if instant > self._market_ms:
            [answer] = self._market.submit([set_clock(instant)])
            self._market_ms = max(instant, answer.received_ms)
            return self._market_ms == instant
        return False

    def plan(self, day: date) -> SandboxDay:
        if day not in self._plans:
            self._plans[day] = SandboxDay(day, self.rulebook.on(day), self.story.seed)
            for outage in self.story.outages:
                self._plans[day].fail(outage)
        plan = self._plans[day]
        plan.has_spike |= day in self.story.spikes
        plan.hold(self.news.positions[day].values())
        return plan

    def _in_play(self, *offsets: int) -> list[date]:
        days = (self.today + offset * ONE_DAY for offset in offsets)
        return [day for day in days if day >= self.story.first_day]

    def _reply(self) -> None:
        self.send(acknowledgements(self.news, self.story.taken))
        if decisions := list(approvals(self.news, self.story.taken)):
            self._note_answers(decisions, self._market.submit_as(SECOND_PERSON, decisions))

    def _trade(self, step_ms: int) -> None:
        if not self.news.is_halted:
            plans = {day: self.plan(day) for day in self._in_play(0, 1)}
            # One every eight seconds on the real clock, and no more than the market keeps up with.
            takers = min(step_ms / 8000, 1 + step_ms / (10 * MINUTE))
            self.traders.play_round(self.now, plans, self.news.prices, takers)

    def _do_duties(self) -> None:
        self.news.refresh()
        today, tomorrow, calendar = self.today, self.today + ONE_DAY, self._rules.calendar
        outage = chance_outage(today, self._rules, self.story.seed)
        if outage and outage.start_ms == self.now and today >= self.story.first_day:
            self.send([self.fail(outage)])
        duties: dict[time, Callable[[], None]] = {
            _METER: self._meter_and_pay,
            _SETTLE: self._settle,
            OFFER_TIME: lambda: self._offer(self.plan(tomorrow)),
            _NOTIFY: lambda: self._notify(self.plan(tomorrow)),
            _EVENING: lambda: self._prepare(self.plan(tomorrow)),
        }
        for clock, duty in duties.items():
            if calendar.at(today, clock) == self.now:
                duty()
        is_evening = self.now > calendar.at(today, _EVENING)
        plans = [self.plan(day) for day in self._in_play(0, *[1] * is_evening)]
        # Only the makers' plants follow their trades. A schedule must be in before its need.
        self.send(each for plan in plans for each in self._changed(plan, MAKERS))
        self.send(
            need
            for plan in plans
            for instant, need in plan.control_room().needs()
            if self.now <= instant < self.now + self.duty_ms
        )

    def fail(self, outage: Outage) -> PostNotice:
        """Take a plant out. Its owner's notice is for the caller to send."""
        if outage not in self.story.outages:
            self.story.outages.append(outage)
        for plan in self._plans.values():
            plan.fail(outage)
        asset, name = CAN_FAIL[outage.asset], f"outage-{outage.asset}-{outage.start_ms}"
        return PostNotice(
            submission_id=f"{name}-{outage.end_ms}",
            sender=asset.owner,
            reference=name,
            occasion=Occasion.GENERATION_OUTAGE,
            text="A plant has tripped.",
            start_ms=outage.start_ms,
            end_ms=outage.end_ms,
            unavailable_kw=asset.size_mw * 1000,
            planned=False,
        )

    def _offer(self, plan: SandboxDay) -> None:
        self.send(bank.exchange_rates(plan.day, plan.rules))
        self.send([plan.capacity_right(), *plan.day_ahead_offers()])

    def _notify(self, plan: SandboxDay) -> None:
        deadline = monotonic() + _AUCTION_PATIENCE_SECONDS
        while plan.day not in self.news.prices and monotonic() < deadline:
            sleep(0.02)  # The clock's answer does not wait for the auction.
            self.news.refresh()
        self.send(
            [
                *self._changed(self.plan(plan.day), cast.PARTIES, evening=False),
                *plan.balancing_offers(),
                # Today's rate opens the book of the auction that comes next.
                *bank.exchange_rates(plan.day + ONE_DAY, plan.rules),
            ]
        )

    def _prepare(self, plan: SandboxDay) -> None:
        self.send(self._changed(plan, cast.PARTIES))
        self.send(plan.control_room().evening_before())

    def _changed(
        self, plan: SandboxDay, parties: Iterable[str], *, evening: bool = True
    ) -> Iterator[Notification]:
        """The notifications that differ from those last sent."""
        for each in plan.notifications(evening=evening, parties=parties):
            if self.story.follows_demo and plan.rules.scheduling.returns_in_kind:
                # The central supplier has answered for the solar park since the demo's month.
                each = each.but(lines=tuple(e for e in each.lines if e.reference != cast.SOLAR))
            each = self._repeating_final_intervals(each, plan)
            if self._notified.get((plan.day, each.sender)) != each.lines:
                self._notified[plan.day, each.sender] = each.lines
                yield each.but(submission_id=f"{plan.day}-notification-{self.now}")

    def _repeating_final_intervals(self, new: Notification, plan: SandboxDay) -> Notification:
        """Leave what is final as it was accepted, or the market would reject the whole day.

        Where trading goes on until an interval is final, its last trades come too late to notify.
        """
        accepted = self.story.notified.get(plan.day, {}).get(new.sender)
        if not accepted:
            return new
        final_until = self.now + plan.rules.scheduling.final_minutes_before * MINUTE
        final = sum(start <= final_until for start in plan.rules.calendar.starts(plan.day))
        lines = (
            line.but(power_kw=old.power_kw[:final] + line.power_kw[final:])
            for old, line in zip(accepted, new.lines, strict=True)
        )
        return new.but(lines=tuple(lines))

    def _meter_and_pay(self) -> None:
        for day in self._in_play(-1):
            if prices := self.news.prices.get(day):
                self.send(self.plan(day).readings(self.news.activations[day], prices.price_cents))
            if self.story.follows_demo and self._rules.scheduling.returns_in_kind:
                self.send([_idle_left_bank(day, self._rules.calendar.count(day))])
        self.send(bank.payments(self.news.unpaid.values(), self.today))
        self._forget_before(self.today)

    def _forget_before(self, day: date) -> None:
        self.news.forget_before(day)
        self._plans = {d: plan for d, plan in self._plans.items() if d >= day}
        self._notified = {key: lines for key, lines in self._notified.items() if key[0] >= day}
        story, yesterday_ms = self.story, self._rules.calendar.at(day - ONE_DAY)
        story.outages = [outage for outage in story.outages if outage.end_ms > yesterday_ms]
        story.notified = {each: lines for each, lines in story.notified.items() if each >= day}
        story.spikes = {each for each in story.spikes if each >= day}

    def settlement_ms(self, month: str) -> int:
        """When the companies first ask for a month to be settled."""
        day = self._rules.working_days.shift(days_of(month)[-1], 1)
        return self._rules.calendar.at(day, _SETTLE)

    def _settle(self) -> None:
        """A run that is refused is asked for again each morning."""
        if self.now >= self.settlement_ms(month := self.story.unsettled):
            name = f"settle-{month}-{self.today}"
            request = SettleMonth(submission_id=name, sender=cast.TRANSMISSION, month=month)
            answers = self.send([request])
            # A user who plays the operator settles by hand. No month holds up the one after it.
            following = month_of(days_of(month)[-1] + ONE_DAY)
            if all(a.accepted for a in answers) or following < month_of(self.today):
                self.story.unsettled = following


def _idle_left_bank(day: date, intervals: int) -> MeterReadings:
    return MeterReadings(
        submission_id=f"{day}-{left_bank.PERIMETER}",
        sender=cast.TRANSMISSION,
        point=left_bank.PERIMETER,
        day=day,
        energy_wh=(0,) * intervals,
    )
