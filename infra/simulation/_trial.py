"""One seed from its script to its verdict, and a failure to its few submissions."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from infra.audit import audit
from infra.simulation import _plays
from infra.simulation._invariants import INVARIANTS, differences, key_of
from infra.simulation._market import SimulatedMarket, StageFailedError, logged_errors_fail
from infra.simulation._script import Author
from infra.simulation._setting import Setting, setting_of
from schemas.messages.base import Submission

Script = Sequence[Submission]

MAX_SHRINKING_PLAYS = 1500


class Failure(NamedTuple):
    play: str
    check: str
    text: str


@dataclass
class Trial:
    """The result of playing one seed.

    `outcomes` count each kind of submission by its rejection code, or by "" if accepted.
    """

    seed: int
    setting: Setting
    script: Script
    failure: Failure | None
    outcomes: Counter[tuple[type, str]] = field(default_factory=Counter)


@logged_errors_fail()
def try_seed(seed: int) -> Trial:
    setting = setting_of(seed)
    author = Author(seed, setting)
    script, market = author.write(), author.world.market
    failures = (
        failure
        for play in plays_of(seed)
        for failure in _failures(play, script, setting, seed, None if author.broke_off else market)
    )
    trial = Trial(seed, setting, script, next(failures, None))
    for submission in script:
        for answer in market.answers[key_of(submission)][:1]:
            trial.outcomes[type(submission), "" if answer.accepted else answer.code] += 1
    return trial


def plays_of(seed: int) -> tuple[str, ...]:
    """A race costs a second audit, so one seed in three has one."""
    return ("in order", "disturbed", "racing")[: 2 if seed % 3 else 3]


def _failures(
    play: str, script: Script, setting: Setting, seed: int, played: SimulatedMarket | None = None
) -> Iterator[Failure]:
    """The checks that a script fails in one kind of play.

    `played` is the market after the play in order, if that has been done already.
    """
    try:
        if play == "racing":
            market = _plays.racing(script, setting.rulebook, seed)
        else:
            market = played or _plays.in_order(script, setting.rulebook)
        if play == "disturbed":
            again = _plays.disturbed(script, setting.rulebook, seed)
            yield from (Failure(play, "same-money", t) for t in differences(market, again, script))
            market = again
    except StageFailedError as error:
        yield Failure(play, "stage-failed", str(error))
        return
    for check, invariant in INVARIANTS.items():
        yield from (Failure(play, check, text) for text in invariant(market, script))
    for check, findings in audit(market.journals()).items() if play != "disturbed" else ():
        yield from (Failure(play, check, finding.text) for finding in findings)


@logged_errors_fail()
def shrunk(trial: Trial) -> Trial:
    """The same check fails in the same play, and leaving out any one submission would end that."""
    assert trial.failure
    play, check, _ = trial.failure

    def failure_of(script: Script) -> Failure | None:
        found = _failures(play, script, trial.setting, trial.seed)
        return next((failure for failure in found if failure.check == check), None)

    script = fewest(trial.script, lambda script: failure_of(script) is not None)
    return Trial(
        trial.seed, trial.setting, script, failure_of(script) or trial.failure, trial.outcomes
    )


def fewest(script: Script, fails: Callable[[Script], bool]) -> Script:
    """Leaves out ever smaller runs of submissions. The first stays, as it starts the clock."""
    size, plays = max(1, len(script) // 2), 0
    while size and plays < MAX_SHRINKING_PLAYS:
        before, end = len(script), len(script)
        while end > 1 and plays < MAX_SHRINKING_PLAYS:
            start, plays = max(1, end - size), plays + 1
            if fails(shorter := [*script[:start], *script[end:]]):
                script = shorter
            end = start
        if size > 1 or len(script) == before:
            size //= 2
    return script
