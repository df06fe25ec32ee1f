"""Every service of a market runs on the rulebook that the bus holds."""

from datetime import date
from decimal import Decimal

import pytest

from infra._stored_rulebook import require_market_rules, versions
from infra.market import trial_market
from infra.price_files import export_prices
from infra.settings import Settings
from schemas.errors import InputError
from schemas.messages.day_ahead import DayAheadPrices
from schemas.messages.rule_changes import ChangeRulebook
from schemas.rulebooks import rulebook as shipped
from schemas.rulebooks._versions import rulebook_of
from tests.scene import rules

TODAY = date(2026, 1, 1)


@pytest.fixture
def market(kafka):
    with trial_market(Settings(kafka=kafka), rules(), ()) as market:
        yield market


def start(market, **settings):
    """What the operator is told, and the rulebook that the services then have."""
    said = []
    require_market_rules(market.bus, Settings(clock="simulated", **settings), said.append)
    return " ".join(said), rulebook_of(versions(market.bus)[-1])


def test_the_first_start_stores_it_and_a_later_one_needs_no_rules_and_takes_no_other(
    market, tmp_path
):
    assert versions(market.bus) == []  # A broker alone writes no record.
    (own := tmp_path / "own.toml").write_text('extends = "romania"\n[invoicing]\ntariff = 2\n')
    start(market, rules=str(own))

    said, rulebook = start(market)
    assert (said, rulebook.on(TODAY).market.zone) == ("", "RO")
    own.write_text('# Moved and tidied.\nextends = "romania"\ninvoicing.tariff = 2.00\n')
    assert start(market, rules=str(own))[0] == ""
    own.write_text('extends = "romania"\n[invoicing]\ntariff = 3\n')
    with pytest.raises(InputError, match=r"in invoicing\.tariff\. Start without --rules"):
        start(market, rules=str(own))
    with pytest.raises(InputError, match="moldova differs"):
        start(market, rules="moldova")
    assert len(versions(market.bus)) == 1


def test_a_release_with_corrected_values_starts_on_the_stored_ones_and_names_them(
    market, tmp_path, monkeypatch
):
    _, before = start(market, rules="romania")
    (corrected := tmp_path / "romania.toml").write_text(
        shipped.SHIPPED["romania"]
        .read_text()
        .replace("tariff = { value = 0.4,", "tariff = { value = 9,")
    )
    monkeypatch.setitem(shipped.SHIPPED, "romania", corrected)
    rulebook_of.cache_clear()

    said, after = start(market, rules="romania")

    assert "in this release, romania has other values for invoicing.tariff." in said
    tariffs = [each.on(TODAY).invoicing.tariff_cents for each in (before, after)]
    assert tariffs == [Decimal("0.4") * 100] * 2
    rulebook_of.cache_clear()


def test_an_older_market_does_not_adopt_another_countrys_rulebook(market):
    empty = {"price_cents": (), "basis": (), "sold_kw": (), "bought_kw": ()}
    prices = DayAheadPrices(zone="RO", day=TODAY, minutes=15, currency="RON", **empty)
    with market.client() as client:
        client.publish("day-ahead", [prices])
    with pytest.raises(InputError, match="this market has prices for RO"):
        start(market)
    assert start(market, rules="romania")[1].on(TODAY).market.zone == "RO"


def test_a_change_that_is_yet_to_apply_is_no_news_at_a_start(on_bus):
    scene, market = on_bus()
    dearer = 'extends = "moldova"\n[settlement]\ndeficit_factor = 2'
    scene.accept(ChangeRulebook, text=dearer, since=date(2099, 1, 1), reason="A decision")
    said, rulebook = start(market)
    assert (said, rulebook.on(date(2099, 1, 1)).settlement.deficit_factor) == ("", 2)


def test_the_commands_for_prices_take_the_markets_rulebook(market):
    start(market, rules="romania")
    settings = Settings(kafka=market.bus.address, prefix=market.bus.prefix)
    with pytest.raises(InputError, match="RO has no prices"):
        export_prices(TODAY, settings)
