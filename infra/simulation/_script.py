"""Inventing a seed's submissions, by playing them one at a time and looking at what came of it."""

from collections.abc import Iterable, Iterator
from datetime import date
from random import Random

from infra.simulation._cast import TRADERS, TSO, opening
from infra.simulation._invariants import key_of
from infra.simulation._market import StageFailedError
from infra.simulation._mistakes import mistaken
from infra.simulation._moves import MOVES, Move, auction, balancing, meters, money, schedules
from infra.simulation._setting import Setting
from infra.simulation._world import World
from schemas.calendar import ONE_DAY, month_of, months_after
from schemas.messages.base import SetClock, Submission
from schemas.messages.day_ahead_results import AuctionSummary
from schemas.messages.settlement import SettleMonth

_MOVES_AT_A_MOMENT = 4
_MISTAKEN_SHARE = 0.2
_CANDIDATES = 8
_GUESSED_SHARE = 0.03


class Author:
    """Each seed favours some themes, so that long chains of submissions come about."""

    def __init__(self, seed: int, setting: Setting) -> None:
        self.world = World(setting, Random(f"{seed}/script"))
        self.script: list[Submission] = []
        self.broke_off = False
        self._moments = setting.moments
        themes = sorted({move.theme for move in MOVES.values()})
        self._favour = {theme: self.world.one(0.3, 1, 1, 4) for theme in themes}
        self._outcomes: set[tuple[type, str]] = set()
        self._done: set[date | str] = set()

    def write(self) -> list[Submission]:
        """Draw the script. It ends where a stage fails, so that playing it shows that failure."""
        world = self.world
        try:
            for moment in self._moments:
                self._send([world.make(SetClock, to_ms=max(moment, world.now))])
                self._send(opening(world) if moment == self._moments[0] else self._routine())
                for _ in range(world.random.randint(0, 2 * _MOVES_AT_A_MOMENT)):
                    self._send(self._any_move())
        except StageFailedError:
            self.broke_off = True
        return self.script

    def _send(self, submissions: Iterable[Submission]) -> None:
        for submission in submissions:
            self.script.append(sent := submission.but(submission_id=f"s{len(self.script) + 1}"))
            self.world.market.send(sent)
            self.world.market.work()
            for answer in self.world.market.answers[key_of(sent)]:
                self._outcomes.add((type(sent), answer.code))

    def _any_move(self) -> Iterator[Submission]:
        world, moves = self.world, list(MOVES.values())
        phase = (world.today >= world.days[0] - ONE_DAY) + (world.today > world.days[-1])
        weights = [self._weight(move, phase) for move in moves]
        for move in world.random.choices(moves, weights, k=20):
            world.is_guess = False
            submissions = iter(move.make(world))
            first = next(submissions)
            if world.is_guess and not world.chance(_GUESSED_SHARE):
                continue
            yield self._with_new_fault(first) if world.chance(_MISTAKEN_SHARE) else first
            yield from submissions
            return

    def _weight(self, move: Move, phase: int) -> float:
        """A kind that has never been accepted is tried more often."""
        is_new = (move.kind, "") not in self._outcomes
        return move.weights[phase] * self._favour[move.theme] * (2 if is_new else 1)

    def _with_new_fault(self, sound: Submission) -> Submission:
        """Of several mistakes, the first whose rejection is new to this seed, or else the last."""
        chosen = sound
        for _ in range(_CANDIDATES):
            if wrong := mistaken(sound, self.world.random):
                chosen, answer = wrong, self.world.market.answer_in_trial(wrong)
                if (
                    answer
                    and answer.code
                    and all(code != answer.code for _, code in self._outcomes)
                ):
                    break
        return chosen

    def _routine(self) -> Iterator[Submission]:
        """What people do without fail, so that there are trades, readings and invoices."""
        world = self.world
        if (day := world.today + ONE_DAY) in world.days and day not in self._done:
            self._done.add(day)
            yield from _morning_before(world, day)
        if world.is_busy and world.chance(0.15):
            yield from balancing.late_declaration(world)
        for summary in world.market.latest(AuctionSummary):
            if summary.flows and (name := f"flows of {summary.day}") not in self._done:
                self._done.add(name)
                yield schedules.transfer_agents_plan(world, summary)
        months = {month_of(each) for each in (*world.days, months_after(world.days[-1], 1))}
        for month in sorted(months - self._done):
            if month < month_of(world.today) and world.today > world.days[-1] and world.chance(0.8):
                self._done.add(month)
                yield from _month_end(world, month)


def _morning_before(world: World, day: date) -> Iterator[Submission]:
    if world.rules(day).day_ahead.auction_currency:
        yield auction.rate_for(world, day)
    if world.rules(day).day_ahead.borders and world.chance(0.8):
        yield from auction.capacities_for(world, day)
    for owner in world.shuffled(TRADERS)[:5]:
        yield auction.offer_of(world, owner, day)
    if world.rules(day).day_ahead.auction_currency and world.chance(0.1):
        yield from auction.scarcity(world, day)
    for party in world.shuffled(schedules.parties(world, day))[:5]:
        yield schedules.plan_of(world, party, day)
    for unit in world.shuffled(world.register.units_on(day))[:4]:
        yield balancing.offer_of(world, unit, day)


def _month_end(world: World, month: str) -> Iterator[Submission]:
    days = [day for day in world.days if month_of(day) == month]
    if days:
        yield meters.quotas_for(world, month)
    for day in days:
        yield money.figures_for(world, day)
        yield balancing.controller_report(world, day)
    for day in days:
        for point in meters.interval_points(world, day):
            yield meters.readings_of(world, point, day)
    yield world.make(SettleMonth, TSO, month=month)
