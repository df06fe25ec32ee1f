"""What blocks earn, alone and with their descendants (OPCOM day-ahead procedure, annex 1)."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass

from services.day_ahead.auction.book import Block, Place


@dataclass(frozen=True, slots=True)
class Stake:
    """What some blocks deliver and ask for it. Money is in cents per MWh times kW."""

    sales: Mapping[Place, int]
    """kW sold less kW bought."""
    cost: int
    """What the sellers ask, less what the buyers would pay."""

    def surplus(self, prices: Mapping[Place, int]) -> int:
        return sum([power * prices[place] for place, power in self.sales.items()]) - self.cost


def stake_of(block: Block) -> Stake:
    sign = block.side.sign
    legs = sorted(block.power_kw.items())
    sales = {(block.zone, interval): sign * power for interval, power in legs if power}
    return Stake(sales, block.price_cents * sum(sales.values()))


def combined(stakes: Iterable[Stake]) -> Stake:
    sales: Counter[Place] = Counter()
    cost = 0
    for stake in stakes:
        sales.update(stake.sales)
        cost += stake.cost
    return Stake(sales, cost)


class Families:
    """A book's blocks and their links, in the order of their ids."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        self.blocks = {block.order_id: block for block in sorted(blocks, key=lambda b: b.order_id)}
        self.stakes = {name: stake_of(block) for name, block in self.blocks.items()}
        self.descendants: dict[str, list[str]] = {name: [] for name in self.blocks}
        for name in self.blocks:
            for ancestor in self._ancestors(name):
                self.descendants[ancestor].append(name)
        groups = defaultdict(list)
        for name, block in self.blocks.items():
            if block.group is not None:
                groups[block.group].append(name)
        self.groups: dict[str, list[str]] = dict(groups)

    def stake_with_descendants(self, name: str, accepted: Set[str]) -> Stake:
        """What must not lose: a child may carry its parent, but never the other way round."""
        members = [name, *(child for child in self.descendants[name] if child in accepted)]
        if len(members) == 1:
            return self.stakes[name]
        return combined(self.stakes[member] for member in members)

    def _ancestors(self, name: str) -> Iterator[str]:
        parent = self.blocks[name].parent
        while parent is not None:
            yield parent
            parent = self.blocks[parent].parent
