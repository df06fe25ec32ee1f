"""Three ways to play the same submissions."""

from collections.abc import Sequence
from random import Random

from infra.simulation._market import WORKERS, SimulatedMarket
from schemas.messages.base import SetClock, Submission
from schemas.messages.metering import MeterReadings
from schemas.messages.registry import RegisterMeteringPoint
from schemas.messages.rule_changes import ChangeRulebook
from schemas.messages.settlement import SettleMonth
from schemas.rulebooks.rulebook import Rulebook
from streams.catalogue import INPUTS, STAGES

_RESTART_SHARE, _REPEAT_SHARE = 0.05, 0.05
# What these decide has the date of the tick that they had reached, so no tick overtakes them.
_DATED = {"gateway", "registry", "day-ahead", "intraday", "invoicing"}
# What follows from these races the deadlines of a new rule, a validation or a return in kind.
_BY_A_DEADLINE = {
    ChangeRulebook,
    RegisterMeteringPoint,
    *(
        kind
        for stage in ("metering", "aggregation", "settlement")
        for kind in INPUTS[stage].messages
    ),
}


def in_order(script: Sequence[Submission], rulebook: Rulebook) -> SimulatedMarket:
    """Every stage finishes with one submission before the next comes."""
    market = SimulatedMarket(rulebook)
    for submission in script:
        market.send(submission)
        market.work()
    return market


def disturbed(script: Sequence[Submission], rulebook: Rulebook, seed: int) -> SimulatedMarket:
    """Stages lag, overtake each other and restart, and submissions come twice.

    No submission races a change that bears on it, so every answer and amount must stay the same.
    """
    market, previous = SimulatedMarket(rulebook), None
    for submission in script:
        random = _random(seed, submission)
        if isinstance(submission, SetClock):
            market.work(random, only=STAGES if type(previous) in _BY_A_DEADLINE else _DATED)
        elif not (
            isinstance(previous, MeterReadings)
            and isinstance(submission, MeterReadings | SettleMonth)
        ):
            market.work(random)
        market.send(previous := submission)
        _mishaps(market, submission, random)
    market.work(Random(seed))
    return market


def racing(script: Sequence[Submission], rulebook: Rulebook, seed: int) -> SimulatedMarket:
    """Play a script with nothing waiting for anything else.

    The answers may differ from those of the play in order, but the outcome must still be sound.
    """
    market = SimulatedMarket(rulebook)
    for submission in script:
        random = _random(seed, submission)
        market.work(random, most=random.choice((0, 0, 5, 30, 200, -1)))
        market.send(submission)
        _mishaps(market, submission, random)
    market.work(Random(seed))
    return market


def _random(seed: int, submission: Submission) -> Random:
    """A submission's own random numbers, so that leaving out others changes little for it."""
    return Random(f"{seed}/{submission.submission_id}")


def _mishaps(market: SimulatedMarket, submission: Submission, random: Random) -> None:
    market.work(random, most=random.randrange(4))
    if random.random() < _REPEAT_SHARE:
        market.send(submission)
    if random.random() < _RESTART_SHARE:
        stage = random.choice(sorted({stage for stage, _ in WORKERS}))
        for worker in (each for each in WORKERS if each[0] == stage):
            market.restart(worker, random)
