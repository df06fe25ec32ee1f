"""The same first trade with a stock Kafka producer. It imports nothing from wattbus.

python examples/first_trade_kafka.py wattbus-sandbox/credentials/NEWCOMER.json
"""

import json
import sys
import uuid
from datetime import date
from pathlib import Path
from urllib.request import urlopen

from publish_offer import publish


def main(access):
    day = json.load(urlopen(f"{access['url']}/api/market"))["intraday_day"]
    book = json.load(urlopen(f"{access['url']}/api/days/{day}/depth"))[-1]
    best_cents = min(level["price_cents"] for level in book["levels"] if level["side"] == "sell")
    order = {
        "submission_id": str(uuid.uuid4()),
        "order_id": str(uuid.uuid4()),
        "day": date.fromisoformat(day),
        "interval": book["interval"],
        "length": book["length"],
        "side": "buy",
        "price_cents": best_cents + 5000,
        "power_kw": 1000,
        "execution": "immediate_or_cancel",
    }
    answer = publish(access, order, kind="PlaceOrder")
    if not answer["accepted"]:
        sys.exit(f"rejected: {answer['reason']} ({answer['article']})")
    for fill in answer["orders"][0]["fills"]:
        print(f"Bought {fill['power_kw']} kW at {fill['price_cents']} cents: {fill['trade_id']}")


if __name__ == "__main__":
    main(json.loads(Path(sys.argv[1]).read_text()))
