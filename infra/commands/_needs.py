"""What became of a need for balancing energy."""

from collections.abc import Iterable, Mapping
from typing import Any

from infra.commands.remote import Remote
from schemas.units import money_text, mw_text


def shortfall_text(intervals: Iterable[Mapping[str, Any]]) -> str:
    """A need's shortfall in each interval, in words. Empty if the need was met."""
    return "; ".join(
        f"{mw_text(each['shortfall_kw'])} MW in interval {each['interval']} of {each['day']}"
        for each in intervals
        if each["shortfall_kw"]
    )


def report_need(remote: Remote, need_id: str, participant: str | None) -> str:
    """What to print for an accepted need: plain "accepted" only if it left no shortfall."""
    query = {"type": "NeedResult,NeedPreview", "need_id": need_id, "of": participant}
    for result in remote.pages("/api/outbox", **query):
        short = shortfall_text(result["intervals"])
        if "cost_cents" in result:
            lines = [
                f"{each['unit']}: {mw_text(each['power_kw'])} MW {each['direction']} "
                f"in interval {each['interval']} at {money_text(each['price_cents'])}"
                for each in result["activations"]
            ]
            cost = f"nothing was ordered; it would cost {money_text(result['cost_cents'])}"
            return "\n".join([*lines, cost + (f", with a SHORTFALL of {short}" if short else "")])
        if short:
            return f"accepted with a SHORTFALL of {short}"
    return "accepted"
