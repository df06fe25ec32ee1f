"""A restored market goes on as if it had never stopped, also when an older release stored it."""

from pathlib import Path

import pytest

from infra.backup import back_up, restore
from infra.market import trial_market
from infra.settings import Settings
from schemas.errors import InputError, OperationError
from schemas.messages.base import Tick
from tests.fixtures import stored_market
from tests.fixtures.stored_market import STAGES, go_on, play, stop_and_back_up
from tests.scene import Scene, cents, rules

STORED = sorted(Path(stored_market.__file__).parent.glob("*.backup"))


def restored(kafka, path):
    with trial_market(Settings(kafka=kafka), rules(), ()) as market, market.client() as client:
        restore(market.bus, path)
        with pytest.raises(InputError, match="expected no records"):
            restore(market.bus, path)
        market.supervisor.start(("gateway", "registry", *STAGES))
        return go_on(Scene(market=client))


def test_a_restored_market_issues_the_same_invoices(on_bus, kafka, tmp_path):
    scene, market = on_bus(*STAGES)
    play(scene)
    stop_and_back_up(market, tmp_path / "backup")
    play(undisturbed := Scene())
    assert restored(kafka, tmp_path / "backup") == go_on(undisturbed)


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_a_market_stored_by_a_release_opens_with_todays_code(kafka, path):
    """A is short 23 MWh at 2,300. B is a pure trader, so its surplus is unpaid (point 50)."""
    amounts = {(each.participant, each.charge): each.net_cents for each in restored(kafka, path)}
    assert amounts["A", "intraday_purchases"] == amounts["B", "intraday_sales"] == cents(100)
    assert amounts["A", "deficit"] == cents(52_900)
    assert ("B", "surplus") not in amounts


def test_a_backup_is_whole_or_refused(kafka, tmp_path, monkeypatch):
    with trial_market(Settings(kafka=kafka), rules(), ()) as market, market.client() as client:
        back_up(market.bus, whole := tmp_path / "whole")
        (cut := tmp_path / "cut").write_bytes(whole.read_bytes()[:-25])
        with pytest.raises(InputError, match="not a whole wattbus backup"):
            restore(market.bus, cut)
        monkeypatch.setattr("os.fsync", lambda _: client.publish("gateway", [Tick(at_ms=1)]))
        with pytest.raises(OperationError, match="the market moved during the backup"):
            back_up(market.bus, tmp_path / "moved")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["cut", "whole"]
