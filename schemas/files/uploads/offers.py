"""Day-ahead and balancing offers, a price and a quantity a row, in any order."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from schemas.files.auction import Kind
from schemas.files.quantities import identifier, power_kw, price_cents
from schemas.files.table import Row, Table
from schemas.files.uploads.form import LISTED_ERRORS, UNNAMED, Form, Part, code_of, interval_of
from schemas.messages.balancing_offers import BalancingOffer, BalancingPair
from schemas.messages.batches import BalancingOffers, DayAheadOffers
from schemas.messages.day_ahead import BlockLeg, BlockOrder, DayAheadOffer, StepOrder
from schemas.messages.terms import Side
from schemas.rulebooks.rulebook import Rulebook


@dataclass(frozen=True)
class _Pair:
    line: int
    interval: int
    price_cents: int
    power_kw: int
    order_id: str | None = None
    parent: str | None = None


@dataclass
class _Side:
    steps: list[_Pair] = field(default_factory=list)
    blocks: dict[str, list[_Pair]] = field(default_factory=dict)


def _day_ahead(table: Table, rulebook: Rulebook) -> Iterator[Part]:
    sides: defaultdict[tuple[date, Side, str], _Side] = defaultdict(_Side)

    def take(row: Row) -> None:
        day = row.day("day")
        rules = rulebook.on(day)
        zone = rules.market.zone if row.is_empty("zone") else code_of(row, "zone")
        offer = sides[day, row.choice("side", Side), zone]
        is_block = not row.is_empty("kind") and row.choice("kind", Kind) is Kind.BLOCK
        pair = _Pair(
            row.line,
            interval_of(row, rules.day_ahead_calendar, day),
            price_cents(row, "price"),
            power_kw(row, "quantity"),
            identifier(row, "order_id") if is_block or not row.is_empty("order_id") else None,
            None if row.is_empty("parent") else identifier(row, "parent"),
        )
        if pair.parent and not is_block:
            raise row.error("parent", "only a block can have a parent")
        same = offer.blocks.setdefault(str(pair.order_id), []) if is_block else offer.steps
        same.append(pair)
        for column, name in (("price", "price_cents"), ("parent", "parent")) if is_block else ():
            if getattr(pair, name) != getattr(same[0], name):
                rule = f"a block has one {column}, and line {same[0].line} gives another"
                raise row.error(column, rule)

    table.parse(take, LISTED_ERRORS)
    return (_offer(*place, offer) for place, offer in sorted(sides.items()))


def _offer(day: date, side: Side, zone: str, offer: _Side) -> Part:
    pairs = sorted(offer.steps, key=lambda step: (step.interval, side.sign * step.price_cents))
    lines = {f"steps.{index}": pair.line for index, pair in enumerate(pairs)}
    steps = tuple(
        StepOrder(
            order_id=pair.order_id or f"step-{number}",
            interval=pair.interval,
            price_cents=pair.price_cents,
            power_kw=pair.power_kw,
        )
        for number, pair in enumerate(pairs, 1)
    )
    blocks = []
    for index, (name, rows) in enumerate(sorted(offer.blocks.items())):
        rows.sort(key=lambda leg: leg.interval)
        lines[f"blocks.{index}"] = rows[0].line
        lines |= {f"blocks.{index}.legs.{leg}": pair.line for leg, pair in enumerate(rows)}
        legs = tuple(BlockLeg(interval=pair.interval, power_kw=pair.power_kw) for pair in rows)
        price, parent = rows[0].price_cents, rows[0].parent
        blocks.append(BlockOrder(order_id=name, price_cents=price, legs=legs, parent=parent))
    submission = DayAheadOffer(
        submission_id=UNNAMED,
        day=day,
        side=side,
        zone=zone,
        steps=steps,
        blocks=tuple(blocks),
        whole_side=True,
    )
    return Part(submission, {"": min(lines.values()), **lines})


def _balancing(table: Table, rulebook: Rulebook) -> Iterator[Part]:
    offers: defaultdict[tuple[date, str], list[_Pair]] = defaultdict(list)

    def take(row: Row) -> None:
        day, unit = row.day("day"), code_of(row, "unit")
        interval = interval_of(row, rulebook.on(day).calendar, day)
        price, power = price_cents(row, "price"), power_kw(row, "quantity", least=0)
        offers[day, unit].append(_Pair(row.line, interval, price, power))

    table.parse(take, LISTED_ERRORS)
    for (day, unit), rows in sorted(offers.items()):
        first = rows[0].line
        rows.sort(key=lambda pair: (pair.interval, pair.price_cents))
        pairs = tuple(
            BalancingPair(interval=p.interval, price_cents=p.price_cents, power_kw=p.power_kw)
            for p in rows
        )
        lines = {"": first} | {f"pairs.{index}": pair.line for index, pair in enumerate(rows)}
        yield Part(BalancingOffer(submission_id=UNNAMED, unit=unit, day=day, pairs=pairs), lines)


DAY_AHEAD_OFFERS = Form(
    "day-ahead-offers",
    "Steps and blocks. Each day and side in the file replaces all that you offered on it.",
    DayAheadOffers,
    ("day", "side", "interval", "price", "quantity"),
    ("kind", "order_id", "parent", "zone"),
    _day_ahead,
    lambda day, rules: (
        {"day": day, "side": "sell", "interval": number, "kind": "step"}
        for number in range(1, rules.day_ahead_calendar.count(day) + 1)
    ),
)
BALANCING_OFFERS = Form(
    "balancing-offers",
    "Units' daily offers: slices of output from zero upward, at rising prices.",
    BalancingOffers,
    ("unit", "day", "interval", "price", "quantity"),
    (),
    _balancing,
    lambda day, rules: ({"day": day, "interval": n + 1} for n in range(rules.calendar.count(day))),
)
