"""A dashboard's feed: prints every price as it is set, and misses none if the line drops.

It needs only Python, and no credentials.

    python examples/watch_prices.py http://127.0.0.1:8080
"""

import argparse
import json
import sys
import time
from http.client import HTTPException
from itertools import islice
from urllib.error import HTTPError
from urllib.request import urlopen

TOPICS = "day-ahead.prices,intraday.prices"


def events(url, position):
    """Each server-sent event's name and data. Its id is where to go on from."""
    while True:
        try:
            with urlopen(f"{url}/api/stream?topics={TOPICS}&from={position}", timeout=60) as lines:
                event = {}
                for line in lines:
                    name, _, value = line.decode().rstrip("\n").partition(": ")
                    event[name] = value
                    if line == b"\n":
                        position = event.get("id", position)
                        if "data" in event:
                            yield event["event"], json.loads(event["data"])
                        event = {}
        except HTTPError as refusal:
            sys.exit(refusal.read().decode())
        except (OSError, HTTPException) as error:
            print(f"connecting again: {error}", file=sys.stderr)
        time.sleep(1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("url")
    parser.add_argument("--history", action="store_true", help="begin with all earlier prices")
    parser.add_argument("--count", type=int, help="stop after this many")
    options = parser.parse_args()
    feed = events(options.url, "start" if options.history else "now")
    for name, message in islice(feed, options.count):
        if name == "DayAheadPrices":
            prices = " ".join(f"{cents / 100:.2f}" for cents in message["price_cents"])
            print(f"day-ahead {message['day']} {message['zone']}: {prices}", flush=True)
        else:
            trade = f"{message['power_kw'] / 1000:g} MW at {message['price_cents'] / 100:.2f}"
            print(f"intraday {message['day']} interval {message['interval']}: {trade}", flush=True)
