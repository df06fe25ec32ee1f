import json

import pytest

from infra.replay.match import match_file
from schemas.errors import InputError
from tests.command import wattbus

HEADER = "action,order_id,participant,interval,side,price,quantity\n"
ORDERS = """\
new,s1,Wind & Sun,10,sell,1500.50,5
new,[b]b1,DAY-AHEAD,10,buy,1600,3.25
cancel,[b]b1,DAY-AHEAD,10,buy,,
"""


@pytest.fixture
def orders(tmp_path):
    def write(text):
        (tmp_path / "orders.csv").write_text(HEADER + text)
        return tmp_path / "orders.csv"

    return write


def test_trades_and_rejections_are_the_same_on_the_bus(orders, kafka):
    direct = json.loads(wattbus("match", orders(ORDERS), "--json").stdout)
    assert direct["trades"] == [
        {
            "buy_order": "[b]b1",
            "sell_order": "s1",
            "interval": 10,
            "price": "1500.50",
            "quantity": "3.250",
        }
    ]
    assert [(r["line"], r["code"]) for r in direct["rejections"]] == [(4, "wrong-status")]
    assert (
        json.loads(wattbus("match", orders(ORDERS), "--json", "--bus", kafka=kafka).stdout)
        == direct
    )


def test_a_person_gets_a_table_in_which_names_stay_text(orders):
    assert "[b]b1       s1" in wattbus("match", orders(ORDERS)).stdout


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("buy,a,A,1,buy,10,1", "line 3, column action, value 'buy'"),
        ("new,a,A,1,buy,10.001,1", "column price, value '10.001'"),
        ("new,a,A,1,buy,10,0", "column quantity, value '0'"),
        ("new,a,A,101,buy,10,1", "column interval, value '101'"),
        ("cancel,o,A,1,buy,10,", "cancel takes no price"),
        ("modify,o,A,1,sell,10,1", "the order is to buy"),
        ("modify,o,A,1,buy,,", "expected a new price or a new quantity"),
    ],
)
def test_a_bad_row_is_named(orders, row, words):
    with pytest.raises(InputError, match=words):
        match_file(orders(f"new,o,A,1,buy,5,1\n{row}\n"))
