"""What happened to intraday orders, as a file with one event a row."""

from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import Any

from schemas.files.quantities import identifier, power_kw, price_cents
from schemas.files.table import Row, read_table
from schemas.messages.intraday import (
    CancelOrder,
    ChangeOrder,
    OrderAction,
    PlaceOrder,
    ResumeOrder,
    SuspendOrder,
)
from schemas.messages.terms import Side

COLUMNS = ("action", "order_id", "participant", "interval", "side", "price", "quantity")


class Action(StrEnum):
    NEW = "new"
    MODIFY = "modify"
    CANCEL = "cancel"
    SUSPEND = "suspend"
    RESUME = "resume"


_PLAIN = {Action.CANCEL: CancelOrder, Action.SUSPEND: SuspendOrder, Action.RESUME: ResumeOrder}


def read_order_events(path: Path, day: date) -> list[tuple[Row, str, OrderAction]]:
    """Each row with its participant's name and its submission, in the order of arrival."""
    placed: dict[tuple[str, str], PlaceOrder] = {}

    def take(row: Row) -> tuple[Row, str, OrderAction]:
        participant, submission = identifier(row, "participant"), _submission(row, day)
        key = participant, submission.order_id
        if isinstance(submission, PlaceOrder):
            placed.setdefault(key, submission)
        elif key in placed:
            _check_same_product(row, placed[key])
        return row, participant, submission

    return read_table(path, COLUMNS).parse(take)


def _submission(row: Row, day: date) -> OrderAction:
    action = row.choice("action", Action)
    ids: dict[str, Any] = {
        "submission_id": f"line-{row.line}",
        "order_id": identifier(row, "order_id"),
    }
    if action is Action.NEW:
        return PlaceOrder(
            **ids,
            day=day,
            interval=row.integer("interval"),
            side=row.choice("side", Side),
            price_cents=price_cents(row, "price"),
            power_kw=power_kw(row, "quantity"),
        )
    if action is Action.MODIFY:
        return ChangeOrder(
            **ids,
            price_cents=None if row.is_empty("price") else price_cents(row, "price"),
            power_kw=None if row.is_empty("quantity") else power_kw(row, "quantity"),
        )
    for column in ("price", "quantity"):
        if not row.is_empty(column):
            raise row.error(column, f"{action} takes no {column}")
    return _PLAIN[action](**ids)


def _check_same_product(row: Row, order: PlaceOrder) -> None:
    if not row.is_empty("interval") and row.integer("interval") != order.interval:
        raise row.error("interval", f"the order is for interval {order.interval}, and stays so")
    if not row.is_empty("side") and row.choice("side", Side) is not order.side:
        raise row.error("side", f"the order is to {order.side}, and stays so")
