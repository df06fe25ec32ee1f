import json

import pytest

from infra.simulation._moves import MOVES
from infra.simulation._report import simulate, text_of
from infra.simulation._script import Author
from infra.simulation._setting import setting_of
from infra.simulation._trial import try_seed
from schemas.messages.invoicing import Invoice
from schemas.messages.trades import Trade
from streams.catalogue import INBOX
from tests.command import wattbus


@pytest.mark.parametrize("seed", range(3, 7))
def test_a_seed_passes(seed):
    assert try_seed(seed).failure is None


@pytest.mark.parametrize(("seed", "currency"), [(0, "MDL"), (1, "RON")])
def test_a_seed_gets_as_far_as_trades_and_invoices(seed, currency):
    author = Author(seed, setting_of(seed))
    author.write()
    assert author.world.market.all(Trade)
    assert {invoice.currency for invoice in author.world.market.all(Invoice)} == {currency}


def test_the_seed_fixes_everything_also_in_another_process():
    """Python orders its sets of strings differently in each process."""
    report = simulate(range(1, 2), print, branches=False, shrink=True)
    done = wattbus("simulate", "--seed", 1, "--json")
    assert (done.returncode, json.loads(done.stdout)) == (0, report)
    assert 0 < report["rejected"] < report["submissions"]


def test_the_report_says_what_was_never_reached():
    done = wattbus("simulate", "--seed", 2, "--branches", "--json")
    report = json.loads(done.stdout)
    # Only the Romanian auction needs an exchange rate, and this seed is Moldovan.
    assert "ExchangeRate" in report["kinds_never_accepted"]
    assert "DayAheadOffer" not in report["kinds_never_accepted"]
    assert 0 < len(report["codes_never_reached"]) < report["codes"]
    assert 0 < report["branches_taken"] < report["branches"]
    assert "\n    services/day_ahead/" in text_of(report)


def test_every_kind_of_submission_has_a_move():
    """If not: add one in infra/simulation/_moves."""
    assert {kind.__name__ for kind in MOVES} == {kind.__name__ for kind in INBOX.messages}
