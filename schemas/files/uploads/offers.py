"""Day-ahead and balancing offers, in any order."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from schemas.files.auction import Kind
from schemas.files.uploads._headings import Role
from schemas.files.uploads._pairs import IDLE, Pair, PairColumns, PairReader
from schemas.files.uploads._periods import Period, Timeline
from schemas.files.uploads._sheet import Line, Sheet
from schemas.files.uploads._terms import BidReader, exclusive_group, is_one_step, refuse_conditions
from schemas.files.uploads.form import UNNAMED, Form, Part
from schemas.messages.balancing_offers import BalancingBid, BalancingOffer, BalancingPair
from schemas.messages.batches import BalancingOffers, DayAheadOffers
from schemas.messages.day_ahead import BlockLeg, BlockOrder, DayAheadOffer, StepOrder
from schemas.messages.terms import Side
from schemas.rulebooks.rulebook import Rulebook
from schemas.units import energy_of

_DAY_AHEAD_COLUMNS = ("day", "side", "interval", "price", "quantity")
_BALANCING_COLUMNS = ("unit", "day", "interval", "price", "quantity")
_PRICED = frozenset({Role.PRICE, Role.CURRENCY, Role.PARTICIPANT, Role.CONDITION, Role.GROUP})
_SAME_IN_A_BLOCK = {Role.PRICE: "price_cents", Role.PARENT: "parent", Role.GROUP: "group"}


@dataclass
class _Side:
    steps: list[Pair] = field(default_factory=list)
    blocks: dict[str, list[Pair]] = field(default_factory=dict)


@dataclass
class _UnitOffer:
    pairs: list[Pair] = field(default_factory=list)
    bids: list[tuple[Pair, BalancingBid]] = field(default_factory=list)


class _DayAhead:
    def __init__(self, sheet: Sheet, rulebook: Rulebook) -> None:
        self._sheet, self._rulebook = sheet, rulebook
        amounts = [*sheet.of(Role.AMOUNT), *sheet.of(Role.PRICE)]
        side = [] if any(each.heading.tags & set(Side) for each in amounts) else [Role.SIDE]
        sheet.require(Role.TIME, *side, Role.PRICE, Role.AMOUNT, expected=_DAY_AHEAD_COLUMNS)
        self._timeline = Timeline(sheet, lambda day: rulebook.on(day).day_ahead_calendar)
        self._reader = PairReader(sheet, rulebook, self._timeline)
        self._sides: defaultdict[tuple[date, Side, str], _Side] = defaultdict(_Side)

    def parts(self) -> list[Part]:
        self._reader.each_period(self._take)
        for (day, side, zone), offer in self._sides.items():
            offer.steps = self._reader.whole_intervals(offer.steps)
            for name, legs in offer.blocks.items():
                offer.blocks[name] = self._reader.whole_intervals(legs)
            subject = side if zone == self._rulebook.on(day).market.zone else f"{side} in {zone}"
            _count(self._sheet, f"{subject}, steps", offer.steps)
            for name, legs in offer.blocks.items():
                group = f" of the exclusive group {legs[0].group}" if legs[0].group else ""
                _count(self._sheet, f"{subject}, block {name}{group}", legs)
        return [_offer(*place, offer) for place, offer in sorted(self._sides.items())]

    def _take(self, period: Period) -> bool:
        day, *_ = next(self._timeline.pieces(period))
        whole = not self._is_block(period.line) and is_one_step(
            self._sheet, period, day, self._rulebook
        )
        found = [(c, self._reader.read(period, c, whole=whole)) for c in self._reader.columns]
        for columns, pairs in found:
            if pairs:
                self._add(period, self._side(period.line, columns), pairs)
        return any(pairs for _, pairs in found)

    def _side(self, line: Line, columns: PairColumns) -> Side:
        sheet = self._sheet
        if columns.side is None:
            sheet.require(Role.SIDE, expected=_DAY_AHEAD_COLUMNS)
            return Side(sheet.required(line, Role.SIDE))
        if sheet.value(line, Role.SIDE) not in (None, columns.side):
            raise sheet.disagreement(line, sheet.of(Role.SIDE)[0], columns.prices[0])
        return columns.side

    def _add(self, period: Period, side: Side, pairs: list[Pair]) -> None:
        sheet, line = self._sheet, period.line
        refuse_conditions(sheet, line)
        order_id, parent = self._order_id(line), sheet.value(line, Role.PARENT)
        is_block = self._is_block(line)
        if parent and not is_block:
            raise sheet.error(line, sheet.of(Role.PARENT)[0], "only a block can have a parent")
        if is_block and not order_id:
            if period.slot is None and len(pairs) == 1:
                column = (sheet.of(Role.ORDER_ID) or sheet.of(Role.KIND))[0]
                raise sheet.error(line, column, "a block needs an order_id that joins its rows")
            order_id = f"block-{line.number}"
        is_offered = bool(self._rulebook.on(pairs[0].day).day_ahead.max_exclusive_blocks)
        group = exclusive_group(sheet, line, is_block=is_block, is_offered=is_offered)
        for pair in (replace(e, order_id=order_id, parent=parent, group=group) for e in pairs):
            zone = sheet.value(line, Role.ZONE) or self._rulebook.on(pair.day).market.zone
            offer = self._sides[pair.day, side, zone]
            same = offer.blocks.setdefault(str(order_id), []) if is_block else offer.steps
            same.append(pair)
            for role, name in _SAME_IN_A_BLOCK.items():
                if is_block and getattr(pair, name) != getattr(same[0], name):
                    rule = f"a block has one {role}, and line {same[0].line} gives another"
                    raise sheet.error(line, sheet.of(role)[0], rule)

    def _order_id(self, line: Line) -> str | None:
        """A row's order id. A block's id goes before an id that each row has of its own."""
        columns = self._sheet.of(Role.ORDER_ID)
        for column in (each for each in columns if "block" in each.heading.tags):
            if name := self._sheet.read(line, column):
                return str(name)
        name = self._sheet.value(line, Role.ORDER_ID)
        return name and str(name)

    def _is_block(self, line: Line) -> bool:
        sheet, kind = self._sheet, self._sheet.value(line, Role.KIND)
        ids = (c for c in sheet.of(Role.ORDER_ID) if "block" in c.heading.tags)
        ids = (column for column in ids if sheet.read(line, column))
        if (column := next(ids, None)) and kind is Kind.STEP:
            raise sheet.disagreement(line, sheet.of(Role.KIND)[0], column)
        return kind is Kind.BLOCK or column is not None


def _count(sheet: Sheet, subject: str, pairs: Sequence[Pair]) -> None:
    for pair in pairs:
        minutes = pair.minutes * pair.length
        intervals = range(pair.interval, pair.interval + pair.length)
        name = subject if pair.length == 1 else f"{subject} of {minutes} minutes"
        energy_wh = energy_of(pair.power_kw, minutes)
        sheet.report.count(pair.day, name, pair.minutes, intervals, energy_wh)


def _step_ids(pairs: Sequence[Pair]) -> Iterator[str]:
    """An id for each step. Where a row becomes several steps, a number is added to its id."""
    made, seen = Counter(pair.line for pair in pairs), Counter[int]()
    for number, pair in enumerate(pairs, 1):
        seen[pair.line] += 1
        if not pair.order_id:
            yield f"step-{number}"
        else:
            yield pair.order_id + (f"-{seen[pair.line]}" if made[pair.line] > 1 else "")


def _offer(day: date, side: Side, zone: str, offer: _Side) -> Part:
    pairs = sorted(offer.steps, key=lambda step: (step.interval, side.sign * step.price_cents))
    lines = {f"steps.{index}": pair.line for index, pair in enumerate(pairs)}
    steps = tuple(
        StepOrder(
            order_id=order_id,
            interval=pair.interval,
            price_cents=pair.price_cents,
            power_kw=pair.power_kw,
            length=pair.length,
        )
        for order_id, pair in zip(_step_ids(pairs), pairs, strict=True)
    )
    blocks = []
    for index, (name, rows) in enumerate(sorted(offer.blocks.items())):
        rows.sort(key=lambda leg: leg.interval)
        lines[f"blocks.{index}"] = rows[0].line
        lines |= {f"blocks.{index}.legs.{leg}": pair.line for leg, pair in enumerate(rows)}
        legs = tuple(BlockLeg(interval=pair.interval, power_kw=pair.power_kw) for pair in rows)
        first = rows[0]
        blocks.append(
            BlockOrder(
                order_id=name,
                price_cents=first.price_cents,
                legs=legs,
                parent=first.parent,
                exclusive_group=first.group,
            )
        )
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


def _balancing(sheet: Sheet, rulebook: Rulebook) -> Iterator[Part]:
    sheet.require(Role.PLANT, Role.TIME, Role.PRICE, Role.AMOUNT, expected=_BALANCING_COLUMNS)
    reader = PairReader(sheet, rulebook, Timeline(sheet, lambda day: rulebook.on(day).calendar))
    if sided := next((each for each in reader.columns if each.side), None):
        raise sheet.refusal(f"column {sided.prices[0].label}: a unit's offer has no side")
    bid_reader = BidReader(sheet, rulebook)
    offers: defaultdict[tuple[date, str], _UnitOffer] = defaultdict(_UnitOffer)

    def take(period: Period) -> bool:
        keep_zero = not bid_reader.is_directed(period.line)
        pairs = [p for c in reader.columns for p in reader.read(period, c, keep_zero=keep_zero)]
        for pair in pairs:
            bid = bid_reader.bid(period, pair)
            offer = offers[pair.day, sheet.required(period.line, Role.PLANT)]
            if bid is None:
                offer.pairs.append(pair)
            elif period.minutes < pair.minutes:
                rule = f"a bid is for whole intervals of {pair.minutes} minutes"
                raise sheet.error(period.line, sheet.of(Role.TIME)[-1], rule)
            else:
                offer.bids.append((pair, bid))
        return bool(pairs)

    reader.each_period(take)
    bid_reader.finish()
    for (day, unit), offer in sorted(offers.items()):
        rows = _without_idle(sheet, reader.whole_intervals(offer.pairs))
        if not (rows or offer.bids):
            continue
        _count(sheet, unit, rows)
        for row, bid in offer.bids:
            group = f" of the {bid.link} group {bid.group}" if bid.group else ""
            _count(sheet, f"{unit}, bids {bid.direction}{group}", [row])
        pairs = tuple(
            BalancingPair(interval=p.interval, price_cents=p.price_cents, power_kw=p.power_kw)
            for p in rows
        )
        bids = tuple(bid for _, bid in offer.bids)
        lines = {f"pairs.{n}": pair.line for n, pair in enumerate(rows)}
        lines |= {f"bids.{n}": row.line for n, (row, _) in enumerate(offer.bids)}
        first = (offer.pairs or [offer.bids[0][0]])[0].line
        submission = BalancingOffer(
            submission_id=UNNAMED, unit=unit, day=day, pairs=pairs, bids=bids
        )
        yield Part(submission, {"": first, **lines})


def _without_idle(sheet: Sheet, pairs: list[Pair]) -> list[Pair]:
    """The pairs in order, without those of zero power.

    An interval's first pair may be zero: it is what a load keeps whatever happens.
    """
    pairs.sort(key=lambda pair: (pair.interval, pair.price_cents))
    busy = {pair.interval for pair in pairs if pair.power_kw}
    first = {pair.interval: pair for pair in reversed(pairs)}
    kept = [p for p in pairs if p.power_kw or (p.interval in busy and p is first[p.interval])]
    for line in {pair.line for pair in pairs} - {pair.line for pair in kept}:
        sheet.report.skip(line, IDLE)
    return kept


DAY_AHEAD_OFFERS = Form(
    "day-ahead-offers",
    "Steps and blocks. Each day and side in the file replaces all that you offered on it.",
    DayAheadOffers,
    _DAY_AHEAD_COLUMNS,
    ("kind", "order_id", "parent", "zone"),
    lambda sheet, rulebook: _DayAhead(sheet, rulebook).parts(),
    lambda day, rules: (
        {"day": day, "side": "sell", "interval": number, "kind": "step"}
        for number in range(1, rules.day_ahead_calendar.count(day) + 1)
    ),
    _PRICED | {Role.SIDE, Role.KIND, Role.ORDER_ID, Role.PARENT, Role.ZONE, Role.LONG_ROWS},
)
BALANCING_OFFERS = Form(
    "balancing-offers",
    "Units' daily offers: slices of output from zero upward, at rising prices.",
    BalancingOffers,
    _BALANCING_COLUMNS,
    (),
    _balancing,
    lambda day, rules: ({"day": day, "interval": n + 1} for n in range(rules.calendar.count(day))),
    _PRICED | {Role.PLANT, Role.LINK, Role.MINIMUM},
)
