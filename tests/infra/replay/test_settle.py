import json
from datetime import UTC, datetime, timedelta

import pytest

from infra.replay.settle import settle_folder
from schemas.errors import InputError
from tests.command import wattbus
from tests.scene import rules

STARTS = [
    (datetime(2026, 1, 31, 22, tzinfo=UTC) + timedelta(hours=n)).isoformat() for n in range(672)
]
ACTIVATIONS = "party,start,product,direction,price,ordered,delivered,band,balancing_share\n"


@pytest.fixture
def folder(tmp_path):
    """February, in which one party is always 1 MWh short at a day-ahead price of 1,000."""
    positions = "".join(f"Short Ltd,{start},-10,-11\n" for start in STARTS)
    (tmp_path / "positions.csv").write_text("party,start,contracted,metered\n" + positions)
    (tmp_path / "system.csv").write_text(
        "start,day_ahead_price\n" + "".join(f"{s},1000\n" for s in STARTS)
    )
    (tmp_path / "activations.csv").write_text(ACTIVATIONS)
    (tmp_path / "parameters.toml").write_text("deficit_factor = 1.5")
    return tmp_path


def test_the_folders_coefficients_hold_with_and_without_the_bus(folder, kafka):
    arguments = ("settle", folder, "--rules", "moldova", "--month", "2026-02", "--json")
    direct = json.loads(wattbus(*arguments).stdout)
    assert direct["intervals"][0] == {
        "start": "2026-01-31T22:00:00Z",
        "deficit_price": "1500.00",
        "surplus_price": "850.00",
        "system_imbalance": "0.000",
    }
    assert [(p["party"], p["imbalance"]) for p in direct["parties"]] == [
        ("Short Ltd", "-1008000.00")
    ]
    assert json.loads(wattbus(*arguments, "--bus", kafka=kafka).stdout) == direct


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        (
            "positions.csv",
            f"Short Ltd,{STARTS[5]},-10,-11\n",
            "",
            "Short Ltd has a gap.*2026-02-01T03:00:00Z",
        ),
        ("system.csv", f"{STARTS[-1]},1000\n", "", "system.csv has a gap.*2026-02-28T21:00:00Z"),
        ("system.csv", STARTS[1], STARTS[0], "line 3, column start.*given twice"),
        ("system.csv", STARTS[0], "2026-01-31T22:30:00Z", "first instant of an interval"),
        (
            "activations.csv",
            "\n",
            f"\nNobody,{STARTS[0]},RR,up,1,1,1,0,1",
            "column party, value 'Nobody'",
        ),
        ("activations.csv", "\n", f"\nShort Ltd,{STARTS[0]},RR,up,1,-1,1,0,1", "column ordered"),
        (
            "activations.csv",
            "\n",
            f"\nShort Ltd,{STARTS[0]},RR,up,1,1,1,0,2",
            "column balancing_share",
        ),
        ("parameters.toml", "deficit_factor", "factor", "parameters.toml, settlement.factor"),
    ],
)
def test_bad_input_is_named(folder, name, old, new, words):
    (folder / name).write_text((folder / name).read_text().replace(old, new))
    with pytest.raises(InputError, match=words):
        settle_folder(folder, rules(), "2026-02")
