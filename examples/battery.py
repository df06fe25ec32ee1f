"""A half-full battery that buys the cheapest open hour and sells the dearest, both or neither.

python examples/battery.py wattbus-sandbox/credentials/NEWCOMER.json
"""

import argparse
import asyncio
from decimal import Decimal

from infra.client import Client, NewOrder, RejectedError

CHARGE_MW, DISCHARGE_MW = Decimal(4), Decimal("3.6")  # A tenth is lost.


def limit_for(levels, mw):
    """The worst price that so many MW would reach, or None if the book is too thin."""
    for level in levels:
        if (mw := mw - level.mw) <= 0:
            return level.price
    return None


def best_cycle(view, hours):
    """The least that it earns, and its two orders. Only hours in which it is idle count."""
    idle = [hour for hour in hours if not view.position(hour)]
    asks = [(limit_for(view.book(hour).asks, CHARGE_MW), hour) for hour in idle]
    bids = [(limit_for(view.book(hour).bids, DISCHARGE_MW), hour) for hour in idle]
    cycles = [
        (bid * DISCHARGE_MW - ask * CHARGE_MW, cheap, ask, dear, bid)
        for ask, cheap in asks
        for bid, dear in bids
        if ask is not None and bid is not None and cheap != dear
    ]
    if not cycles:
        return 0, []
    profit, cheap, ask, dear, bid = max(cycles)
    return profit, [
        NewOrder(cheap, "buy", CHARGE_MW, ask, execution="fill_or_kill"),
        NewOrder(dear, "sell", DISCHARGE_MW, bid, execution="fill_or_kill"),
    ]


async def main(options):
    async with Client.from_file(options.credentials) as market:
        for _ in range(options.cycles):
            async with market.live() as view:
                profit, orders = best_cycle(view, await market.products(minutes=60))
            if profit <= 0:
                print("No other pair of hours pays for the losses.")
                return
            try:
                await market.place_basket(orders)
            except RejectedError as error:
                print(f"Nothing was traded. {error}")
                continue
            for order in orders:
                print(f"{order.side} {order.mw} MW for {order.product}, limit {order.price}")
            print(f"That earns at least {profit:.2f} {market.currency} before the tariff and tax.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("credentials")
    parser.add_argument("--cycles", type=int, default=2, help="each needs 4 MWh of room either way")
    asyncio.run(main(parser.parse_args()))
