"""Buy 1 MW of the last intraday product that is open, at the best price on offer.

python examples/first_trade.py wattbus-sandbox/credentials/NEWCOMER.json
"""

import asyncio
import sys

from infra.client import Client


async def main(credentials):
    async with Client.from_file(credentials) as market:
        product = (await market.products())[-1]
        best = (await market.book(product)).asks[0]
        result = await market.buy(product, 1, best.price + 50, execution="immediate_or_cancel")
        for fill in result.fills:
            print(f"Bought {fill.mw} MW for {product} at {fill.price} {market.currency}/MWh")


if __name__ == "__main__":
    asyncio.run(main(sys.argv[1]))
