"""The commands that the manual prints for the example files run as printed."""

import json
import re
import shlex
from pathlib import Path

import pytest

from tests.command import wattbus

ROOT = Path(__file__).parents[1]


@pytest.fixture
def printed(monkeypatch):
    monkeypatch.chdir(ROOT)

    def run(command, page="docs/files.md"):
        [line] = re.findall(rf"^wattbus ({command} examples/.*)", Path(page).read_text(), re.M)
        done = wattbus(*dict.fromkeys([*shlex.split(line, comments=True), "--json"]))
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return run


def test_the_auction_accepts_the_block_and_gas_sets_the_price(printed):
    result = printed("clear")
    assert [row["price"] for row in result["prices"][:2]] == ["1500.00", "1500.00"]
    assert result["blocks"][0]["accepted"]


def test_each_intraday_trade_is_at_the_resting_orders_price(printed):
    trades = [(each["price"], each["quantity"]) for each in printed("match")["trades"]]
    assert trades == [("1500.00", "4.000"), ("1510.00", "2.000")]


def test_the_town_pays_for_what_the_plant_gives_each_evening(printed):
    plant, town = printed("settle")["parties"]
    assert (plant["balancing"], town["imbalance"]) == ("123200.00", "-123200.00")  # 28 x 2 x 2,200


def test_the_estimate_is_the_average_of_the_direction_that_was_needed(printed):
    intervals = printed("prices estimate", "docs/romania.md")["intervals"]
    assert [each["price"] for each in intervals] == ["1200.00", "410.00"]
