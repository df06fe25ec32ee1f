"""Quote both sides of the next few products, just inside the others' best prices.

python examples/market_maker.py wattbus-sandbox/credentials/NEWCOMER.json --seconds 120
"""

import argparse
import asyncio
from contextlib import suppress
from decimal import Decimal

from infra.client import Client, NewOrder, RejectedError

SIZE_MW, MOST_MW, IMPROVEMENT = Decimal(2), Decimal(6), Decimal("0.10")


def wanted_quotes(view, product):
    """A side is left out when the position is at its limit, or there is no room in the spread."""
    own = {(order.side, order.price) for order in view.orders.values() if order.product == product}
    book, sold = view.book(product), view.position(product)
    bid = next((level.price for level in book.bids if ("buy", level.price) not in own), None)
    ask = next((level.price for level in book.asks if ("sell", level.price) not in own), None)
    if bid is None or ask is None or ask - bid <= 2 * IMPROVEMENT:
        return own, set()
    sides = [
        ("buy", bid + IMPROVEMENT, sold - SIZE_MW >= -MOST_MW),
        ("sell", ask - IMPROVEMENT, sold + SIZE_MW <= MOST_MW),
    ]
    return own, {(side, price) for side, price, has_room in sides if has_room}


async def quote(market, view, product):
    own, wanted = wanted_quotes(view, product)
    if own == wanted:
        return
    await market.cancel_all(product)
    if wanted:
        await market.place_basket(NewOrder(product, side, SIZE_MW, price) for side, price in wanted)
        prices = ", ".join(f"{side} at {price}" for side, price in sorted(wanted))
        print(f"{product}: {prices}; sold {view.position(product)} MW so far", flush=True)


async def main(options):
    async with (
        Client.from_file(options.credentials) as market,
        market.dead_man(30 * options.speed, renew=10),
        market.live() as view,
    ):
        with suppress(TimeoutError):
            async with asyncio.timeout(options.seconds):
                while True:
                    for product in [] if view.is_halted else sorted(view.books)[:4]:
                        try:
                            await quote(market, view, product)
                        except RejectedError as error:
                            print(f"{product}: {error}")
                    await asyncio.sleep(0.5)
                    await view.changed()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("credentials")
    parser.add_argument("--seconds", type=float, help="how long to run; until Ctrl-C by default")
    parser.add_argument("--speed", type=int, default=1, help="the sandbox's, up to 2,880")
    with suppress(KeyboardInterrupt):
        asyncio.run(main(parser.parse_args()))
