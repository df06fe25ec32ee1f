"""ANRE 75/2002, 6.3.2, 8.3-8.5 and annex 1, on the example: 130,000 MWh enter and 125,000 leave."""

import json
import shutil
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from infra.replay.account import account_folder
from schemas.errors import InputError
from schemas.messages.accounting import Supply
from services.accounting.losses import share_losses
from services.accounting.statements import supplied
from tests.command import wattbus
from tests.scene import rules

EXAMPLE = Path(__file__).parents[3] / "examples/accounting"


def column(report, name):
    rows = report["parties"] if name in report["parties"][0] else report["shares_of_losses"]
    return {row["party"]: float(row[name]) for row in rows if float(row[name])}


@pytest.fixture
def account(tmp_path):
    def changed(**files):
        shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
        for name, (old, new) in files.items():
            path = tmp_path / f"{name}.csv"
            path.write_text(path.read_text().replace(old, new))
        return account_folder(tmp_path, rules("moldova-2002"), "2009-03", on_bus=False)

    return changed


def test_on_the_bus_a_month_ends_in_statements(kafka):
    """Variable losses are 3 % of what left, against 2.5 % without transit, which bears the rest."""
    done = wattbus("account", EXAMPLE, "--month", "2009-03", "--json", "--bus", kafka=kafka)
    report = json.loads(done.stdout)
    constant = {"NORTH": 300, "CENTRE": 600, "CEMENT": 100, "TRANSITER": 250}
    variable = {"NORTH": 750, "CENTRE": 1500, "CEMENT": 250, "TRANSITER": 1250}
    assert column(report, "constant_losses") == constant
    assert column(report, "variable_losses") == variable
    assert column(report, "regulated") == {"NORTH": 6000, "CENTRE": 14000}
    assert column(report, "balancing") == {
        "NORTH": 30000 + 1050 - 25000 - 6000,
        "CENTRE": 60000 + 2100 - 45000 - 14000,
        "CEMENT": 350,
        "TRANSITER": 25000 + 1500 - 26000,
        "IMPORTER": -4000,
    }


def test_a_transit_that_does_not_raise_the_variable_losses_shares_them_by_weight(account):
    report = account(losses=("2500", "3000"))
    variable = {"NORTH": 900, "CENTRE": 1800, "CEMENT": 300, "TRANSITER": 750}
    assert (column(report, "variable_losses"), report["losses"]) == (variable, "5000.000")


def test_suppliers_share_the_same_losses_by_what_they_put_in(account):
    report = account()
    assert column(report, "supplier_losses")["TRANSITER"] == 5000 * 26 / 130
    assert column(report, "supplier_variable")["TRANSITER"] == 3750 * 26 / 130


def test_a_seller_that_put_in_too_little_supplies_all_in_proportion(account):
    report = account(contracts=("45000", "133000"))
    assert [float(row["energy"]) for row in report["supplies"]] == [5000, 66500, 12500]


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"flows": ("84000", "74000")}, "flows.csv: .*120000.000 MWh.*8.3.3"),
        ({"flows": ("84000", "-1")}, "flows.csv, line 3.*energy"),
        ({"losses": ("600", "6000")}, "losses.csv: .*5000.000 MWh"),
        ({"losses": ("variable_without_transit,2500", "")}, "losses.csv: a transit needs"),
        ({"contracts": ("NORTH", "NORHT")}, "contracts.csv, line 2.*NORHT"),
        ({"shares": ("CENTRE", "NORTH")}, "shares.csv, line 3.*once"),
    ],
)
def test_files_that_do_not_fit_together_are_refused_by_name(account, change, complaint):
    with pytest.raises(InputError, match=complaint):
        account(**change)


ENERGY = st.integers(0, 10**12)
TAKEN = st.dictionaries(st.sampled_from("ABCD"), st.integers(1, 10**12))


@given(ENERGY, ENERGY, ENERGY, TAKEN.filter(bool), TAKEN)
def test_the_shares_add_up_to_the_losses(constant, variable, without, delivered, transited):
    shares = share_losses(constant + variable, constant, without, delivered, transited)
    assert (shares.constant_wh.total(), shares.variable_wh.total()) == (constant, variable)


@given(TAKEN, ENERGY)
def test_supplies_add_up_to_what_was_promised_or_put_in(promised, entered):
    contracts = [Supply(seller="S", buyer=code, energy_wh=wh) for code, wh in promised.items()]
    total = sum(each.energy_wh for each in supplied(contracts, Counter(S=entered)))
    assert total == min(entered, sum(promised.values()))
