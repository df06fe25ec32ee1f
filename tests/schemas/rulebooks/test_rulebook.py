from datetime import date
from fractions import Fraction

import pytest

from schemas.errors import InputError
from schemas.rulebooks.rulebook import SHIPPED, load_rulebook


def own_rules(tmp_path, text):
    (tmp_path / "own.toml").write_text(text)
    return load_rulebook(str(tmp_path / "own.toml"))


@pytest.mark.parametrize(
    ("day", "floor", "cap", "minutes"),
    [
        (date(2021, 9, 15), -500, 3000, 60),
        (date(2025, 9, 30), -500, 4000, 60),
        (date(2025, 10, 1), -500, 4000, 15),
        (date(2026, 5, 29), -600, 4000, 15),
    ],
)
def test_romanias_auction_changes_by_delivery_day(day, floor, cap, minutes):
    rules = load_rulebook("romania").on(day).day_ahead
    assert (rules.price_floor_cents, rules.price_cap_cents) == (100 * floor, 100 * cap)
    assert rules.minutes == minutes


def test_a_file_replaces_an_example_with_the_regulators_dated_values(tmp_path):
    rulebook = own_rules(
        tmp_path,
        """
        extends = "moldova"
        [settlement]
        deficit_factor = [{ value = 1.1 }, { value = 1.3, since = 2026-01-01 }]
        """,
    )
    assert rulebook.on(date(2025, 12, 31)).settlement.deficit_factor == Fraction(11, 10)
    assert rulebook.on(date(2026, 1, 1)).settlement.deficit_factor == Fraction(13, 10)
    assert "settlement.deficit_factor" not in rulebook.examples(date(2026, 1, 1))
    assert "settlement.surplus_factor" in rulebook.examples(date(2026, 1, 1))


@pytest.mark.parametrize("name", SHIPPED)
def test_a_rulebook_written_out_reads_back_the_same(name, tmp_path):
    original = load_rulebook(name)
    copy = own_rules(tmp_path, original.to_toml())
    for day in (date(2021, 1, 1), date(2027, 1, 1)):
        assert (copy.on(day), copy.examples(day)) == (original.on(day), original.examples(day))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[settlement]\ndeficit_facter = 1", "settlement.deficit_facter: there is no such"),
        ("[settlement]\nretained_share = 1.5", "retained_share, value '1.5'"),
        ("[settlement]\nband_factor = nan", "band_factor, value 'NaN'"),
        ("[settlement]\nband_factor = 'high'", "expected a number"),
        ("[day_ahead]\nprice_cap = 10.001", "at most 2 decimals"),
        ("[day_ahead]\nprice_cap = { valeu = 1 }", "day_ahead.price_cap: expected a value"),
        ("[market]\ntime_zone = 'Mars'", "expected a time zone"),
        ("[market]\nholidays = 'Mars'", "expected a country"),
        ("zone = 'MD'", "expected [zone] to be a section"),
        ("[market", "not valid TOML"),
    ],
)
def test_a_wrong_rulebook_names_its_fault(tmp_path, text, words):
    with pytest.raises(InputError) as error:
        own_rules(tmp_path, f'extends = "moldova"\n{text}')
    assert words in str(error.value)


def test_a_file_that_extends_itself_is_refused(tmp_path):
    with pytest.raises(InputError, match="files deep"):
        own_rules(tmp_path, 'extends = "own.toml"')


@pytest.mark.parametrize("name", ["romania", "romania-2025"])
def test_no_romanian_refusal_cites_a_moldovan_regulation_as_its_own(name):
    rules = load_rulebook(name).on(date(2026, 1, 1))
    cited = {article for _, section in rules for article in section.articles.values()}
    borrowed = {each for each in cited if "283/2020" in each or "75/2002" in each}
    assert borrowed < cited
    assert {each.partition(" ANRE")[0] for each in borrowed} == {
        "this market's own rule, modelled on Moldova's"
    }


@pytest.mark.parametrize(
    ("name", "shortest"), [("romania-2025", [15, 60, 120]), ("romania", [15, 30, 45])]
)
def test_the_intraday_lengths_are_the_products_and_what_users_may_define(name, shortest):
    assert load_rulebook(name).on(date(2026, 1, 1)).intraday.lengths_minutes(96)[:3] == shortest
