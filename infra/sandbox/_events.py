"""What the user can set off. Each returns a sentence on what it did."""

from collections.abc import Callable
from uuid import uuid4

from infra.commands._local_time import instant_in
from infra.demo import cast
from infra.sandbox._day import CAN_FAIL
from infra.sandbox._play import OFFER_TIME, Sandbox
from infra.sandbox._requests import Request
from infra.sandbox._story import Outage
from schemas.calendar import HOUR, ONE_DAY, moment_of, month_of, time_zone
from schemas.errors import InputError
from schemas.messages.base import Submission
from schemas.messages.day_ahead_session import AbandonAuction
from schemas.messages.intraday import CancelOrders, HaltIntraday
from schemas.messages.terms import MARKET_OPERATOR

_REASON = "Set off in the sandbox"
_MOST_DAYS_FORWARD = 400
_ROLES = (*cast.COMPANIES, MARKET_OPERATOR)


def local_text(sandbox: Sandbox, instant: int) -> str:
    zone = time_zone(sandbox.rulebook.on(sandbox.today).market.time_zone)
    return f"{moment_of(instant).astimezone(zone):%Y-%m-%d %H:%M}"


def _submit(sandbox: Sandbox, submission: Submission) -> None:
    [answer] = sandbox.submit([submission])
    if not answer.accepted:
        raise InputError(f"the market refused it: {answer}")


def _new_id() -> str:
    return f"event-{uuid4()}"


def _halt(sandbox: Sandbox, request: Request) -> str:
    is_halt = request.action == "halt"
    _submit(sandbox, HaltIntraday(submission_id=_new_id(), halted=is_halt, reason=_REASON))
    return "Intraday trading is halted until the event `resume`." if is_halt else "Trading goes on."


def _outage(sandbox: Sandbox, request: Request) -> str:
    asset = request.subject or next(iter(CAN_FAIL))
    if asset not in CAN_FAIL:
        raise InputError(f"expected one of the plants {', '.join(CAN_FAIL)}, got {asset!r}")
    outage = Outage(asset=asset, start_ms=sandbox.now, end_ms=sandbox.now + request.hours * HOUR)
    _submit(sandbox, sandbox.fail(outage))
    return f"{asset} makes nothing until {local_text(sandbox, outage.end_ms)}."


def _spike(sandbox: Sandbox, _: Request) -> str:
    has_offered = sandbox.now >= sandbox.rulebook.on(sandbox.today).calendar.at(
        sandbox.today, OFFER_TIME
    )
    sandbox.story.spikes.add(day := sandbox.today + (1 + has_offered) * ONE_DAY)
    return f"Imports will be dear in the auction for the evening of {day}."


def _failed_auction(sandbox: Sandbox, _: Request) -> str:
    sandbox.news.refresh()
    tomorrow = sandbox.today + ONE_DAY
    day = tomorrow + ONE_DAY * (tomorrow in sandbox.news.prices)
    _submit(sandbox, AbandonAuction(submission_id=_new_id(), day=day, reason=_REASON))
    return f"The auction for {day} will not run: its offers lapse, and the fallback price holds."


def _month_end(sandbox: Sandbox, _: Request) -> str:
    month = month_of(sandbox.today)
    sandbox.story.live_ms = sandbox.settlement_ms(month)
    until = local_text(sandbox, sandbox.story.live_ms)
    return f"Playing at full speed until {until}, when {month} is settled and invoiced."


def _forward(sandbox: Sandbox, request: Request) -> str:
    zone = sandbox.rulebook.on(sandbox.today).market.time_zone
    instant = instant_in(request.subject, "the time", lambda: zone)
    if not sandbox.now < instant <= sandbox.now + _MOST_DAYS_FORWARD * 24 * HOUR:
        raise InputError(
            f"expected a time after {local_text(sandbox, sandbox.now)}, "
            f"and within {_MOST_DAYS_FORWARD} days"
        )
    sandbox.story.live_ms = instant
    return f"Playing at full speed until {local_text(sandbox, instant)}."


def _arrival(sandbox: Sandbox, _: Request) -> str:
    """The market's time, or nothing while it is still playing at full speed."""
    is_there = sandbox.now >= sandbox.story.live_ms
    return f"It is {local_text(sandbox, sandbox.now)}." if is_there else ""


def _take(sandbox: Sandbox, request: Request) -> str:
    code = _role(request)
    if code not in sandbox.story.taken and code != MARKET_OPERATOR:
        _submit(sandbox, CancelOrders(submission_id=_new_id(), sender=code))
    sandbox.story.taken.add(code)
    return f"{code} is yours, and its bot is silent."


def _release(sandbox: Sandbox, request: Request) -> str:
    if (code := _role(request)) not in sandbox.story.taken:
        return f"{code} was not taken, so nothing changes."
    sandbox.story.taken.remove(code)
    sandbox.traders.quote_afresh()
    return f"{code}'s bot plays it again."


def _role(request: Request) -> str:
    if request.subject not in _ROLES:
        raise InputError(f"expected one of {', '.join(_ROLES)}, got {request.subject!r}")
    return request.subject


_ACTIONS: dict[str, Callable[[Sandbox, Request], str]] = {
    "halt": _halt,
    "resume": _halt,
    "outage": _outage,
    "spike": _spike,
    "failed-auction": _failed_auction,
    "month-end": _month_end,
    "forward": _forward,
    "arrival": _arrival,
    "take": _take,
    "release": _release,
}


def carry_out(sandbox: Sandbox, request: Request) -> str:
    if request.action not in _ACTIONS:
        raise InputError(f"expected one of {', '.join(_ACTIONS)}, got {request.action!r}")
    text = _ACTIONS[request.action](sandbox, request)
    sandbox.save()
    return text
