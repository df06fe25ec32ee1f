"""The clock, the rulebook, and what the operators make public."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from infra.simulation._cast import TSO
from infra.simulation._moves._move import move
from infra.simulation._world import REASON, World
from schemas.calendar import HOUR, MINUTE
from schemas.messages import publication
from schemas.messages.base import SetClock, Submission
from schemas.messages.parking import RetryParked
from schemas.messages.rule_changes import ChangeRulebook
from streams.catalogue import STAGES


@move(SetClock, during=0.5)
def nudge_clock(world: World) -> Iterator[Submission]:
    yield world.make(SetClock, to_ms=world.now + world.one(0, 1, MINUTE))


_CHANGES: tuple[dict[str, dict[str, Any]], ...] = (
    {"invoicing": {"tax_rate": Decimal("0.08"), "tariff": 3}},
    {"invoicing": {"yearly_interest": Decimal("0.31")}},
    {"settlement": {"surplus_control": 1, "retained_share": Decimal("0.37")}},
    {"intraday": {"self_trades": False, "user_defined_contracts": False}},
    {"day_ahead": {"price_cap": 800}},
    {"balancing": {"price_cap": 800}},
    {"market": {"currency": "EUR"}},
    {},
)


@move(ChangeRulebook, before=0.1, during=0.15, after=0.05)
def change_rulebook(world: World) -> Iterator[Submission]:
    text = world.market.rulebook.with_values("a change", world.one(*_CHANGES)).to_toml()
    text = text[: len(text) // 2] if world.chance(0.1) else text
    since = world.one(world.later_day(), world.later_day(), world.days[0])
    yield world.make(ChangeRulebook, text=text, since=since, reason=REASON, trial=world.chance(0.2))


@move(RetryParked, during=0.1, after=0.1)
def retry_parked(world: World) -> Iterator[Submission]:
    """Ask for a retry, although nothing is parked here: a stage that fails, fails the seed."""
    yield world.make(RetryParked, stage=world.one(*STAGES))


@move(publication.DiscloseFigures, before=0.5, after=0.3)
def disclose(world: World) -> Iterator[Submission]:
    subject = world.one(*publication.Subject)
    figure = publication.Figure(start_ms=world.now, end_ms=world.now + HOUR, **{subject.unit: 7})
    fields = {"reference": world.one("a", "b"), "subject": subject, "label": "North"}
    yield world.make(publication.DiscloseFigures, TSO, figures=[figure], **fields)


@move(publication.PostNotice, before=0.5, during=0.2)
def post_notice(world: World) -> Iterator[Submission]:
    said = {
        "reference": world.one("a", "b"),
        "occasion": world.one(*publication.Occasion),
        "text": REASON,
    }
    period = {"start_ms": world.now, "end_ms": world.now + HOUR}
    yield world.make(publication.PostNotice, world.one(TSO, "COAL"), **said, **period)
