"""The limits on blocks and their families (OPCOM day-ahead procedure, annex 1)."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

from schemas.messages.day_ahead import BlockOrder, StandingOffer
from schemas.rulebooks.sections import DayAheadRules
from schemas.units import mw_text


def check_shape(block: BlockOrder, field: str, rules: DayAheadRules) -> None:
    """Refuse a block that is too large or of a shape not allowed (points 2.2, 2.3, 2.5 and 4.2)."""
    name = f"block {block.order_id!r}"
    legs = sorted(enumerate(block.legs), key=lambda each: each[1].interval)
    for index, leg in legs:
        if leg.power_kw > rules.max_block_kw:
            most, got = mw_text(rules.max_block_kw), mw_text(leg.power_kw)
            reason = f"expected at most {most} MW in {name}, got {got}"
            raise rules.error("block-too-large", reason, f"{field}.legs.{index}.power_kw")
    if len(legs) < rules.min_block_intervals:
        reason = (
            f"expected at least {rules.min_block_intervals} intervals in {name}, got {len(legs)}"
        )
        raise rules.error("block-shape", reason, f"{field}.legs.0.interval")
    is_flat = rules.block_shape == "flat"
    for (_, before), (index, leg) in pairwise(legs):
        where = f"{field}.legs.{index}"
        if leg.interval == before.interval:
            reason = f"{name} names interval {leg.interval} twice"
            raise rules.error("block-shape", reason, f"{where}.interval")
        if is_flat and leg.interval != before.interval + 1:
            reason = (
                f"expected consecutive intervals in {name}, "
                f"got {leg.interval} after {before.interval}"
            )
            raise rules.error("block-shape", reason, f"{where}.interval")
        if is_flat and leg.power_kw != before.power_kw:
            reason = (
                f"expected the same quantity throughout {name}, "
                f"got {mw_text(leg.power_kw)} MW after {mw_text(before.power_kw)}"
            )
            raise rules.error("block-shape", reason, f"{where}.power_kw")


def check_families(
    blocks: Sequence[BlockOrder], fields: Mapping[str, str], rules: DayAheadRules
) -> None:
    """Refuse links and groups that break the rules (points 4.4 and 4.6).

    `fields` says where the request names each block, if it does.
    """
    _check_groups(blocks, fields, rules)
    parents = {block.order_id: block.parent for block in blocks}
    children = Counter(parents.values())
    for name, parent in reversed(parents.items()):
        if parent is None:
            continue
        field = f"{fields[name]}.parent" if name in fields else "blocks"
        if parent not in parents:
            reason = f"the parent {parent!r} of {name!r} is not a block on the same side"
            raise rules.error("no-such-parent", reason, field)
        if children[parent] > rules.max_children:
            reason = (
                f"expected block {parent!r} to be the parent of at most {rules.max_children}, "
                f"got {children[parent]}"
            )
            raise rules.error("family-too-large", reason, field)
        line = {name}
        while parent is not None:
            if parent in line:
                raise rules.error("no-such-parent", f"{parent!r} is its own ancestor", field)
            line.add(parent)
            parent = parents.get(parent)
        if len(line) > rules.max_generations:
            reason = (
                f"expected at most {rules.max_generations} generations, "
                f"got {len(line)} down to block {name!r}"
            )
            raise rules.error("family-too-large", reason, field)


def _check_groups(
    blocks: Sequence[BlockOrder], fields: Mapping[str, str], rules: DayAheadRules
) -> None:
    sizes = Counter(block.exclusive_group for block in blocks)
    for block in reversed(blocks):
        group, most = block.exclusive_group, rules.max_exclusive_blocks
        if group is not None and sizes[group] > most:
            name = block.order_id
            field = f"{fields[name]}.exclusive_group" if name in fields else "blocks"
            if not most:
                reason = "this market's rulebook does not allow exclusive groups"
                raise rules.error("not-offered", reason, field)
            reason = f"expected at most {most} blocks in the group {group!r}, got {sizes[group]}"
            raise rules.error("too-many-blocks", reason, field)


def check_counts(offers: Sequence[StandingOffer], rules: DayAheadRules) -> None:
    """Refuse too many blocks from one participant in a day (point 4.3)."""
    blocks = sum(len(offer.blocks) for offer in offers)
    linked = {
        (offer.key, name)
        for offer in offers
        for block in offer.blocks
        if block.parent is not None
        for name in (block.order_id, block.parent)
    }
    for count, most, what in [
        (blocks, rules.max_blocks, "blocks"),
        (len(linked), rules.max_linked_blocks, "linked blocks"),
    ]:
        if count > most:
            reason = f"expected at most {most} {what} from one participant, got {count}"
            raise rules.error("too-many-blocks", reason, "blocks")


def with_descendants(names: set[str], blocks: Sequence[BlockOrder]) -> set[str]:
    found = set(names)
    while more := {block.order_id for block in blocks if block.parent in found} - found:
        found |= more
    return found
