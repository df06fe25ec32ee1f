"""Every kind of submission has a form and a help page, in people's units and in Romanian."""

import json
import re
from pathlib import Path

import pytest

from infra._forms import fields_of
from infra.access._senders import ROLES
from infra.commands._fields import as_pairs, from_pairs
from infra.commands._local_time import with_local_times
from infra.commands._submit_help import MESSAGES, example_words, help_page
from infra.portal.publications import PUBLIC
from infra.portal.refusal import RefusalError
from infra.portal.submissions import read_submission
from schemas.errors import InputError
from tests.command import wattbus
from tests.scene import Scene

ROOT = Path(__file__).parents[2]
STATIC = ROOT / "infra" / "portal" / "static"
TYPED = [kind for kind, message in MESSAGES.items() if "content" not in message.model_fields]


def zone():
    return "Europe/Bucharest"


def example(kind):
    fields = from_pairs(example_words(MESSAGES[kind]), MESSAGES[kind], zone)
    return read_submission(MESSAGES[kind], json.dumps(fields).encode(), kind)


def all_fields(fields):
    return [each for field in fields for each in (field, *all_fields(field.fields))]


@pytest.mark.parametrize("kind", MESSAGES)
def test_a_help_page_names_each_field_with_its_meaning_and_both_its_units(kind):
    page = " ".join(help_page(kind).split())
    for field in all_fields(fields_of(MESSAGES[kind])):
        assert field.type, field.name
        assert all(text in page for text in (field.name, field.plain_name, field.unit))
        assert field.fields or f"{field.plain_name}=" in page
    for fields in (fields_of(MESSAGES[kind]), *(f.fields for f in fields_of(MESSAGES[kind]))):
        assert len({field.plain_name for field in fields}) == len(fields)


def test_each_example_is_a_sound_message_and_a_trader_is_offered_none_that_is_an_operators():
    """If a new kind fails here, name it in infra/access/_senders.py."""
    scene = Scene().at("2025-10-13 09:00").join("ALPHA")
    answers = {k: scene.market.submit([example(k).but(sender="ALPHA")])[0] for k in TYPED}
    refused = {
        kind
        for kind, answer in answers.items()
        if answer.code in ("not-authorised", "wrong-role")
        and answer.field in ("sender", "participant")
    }
    assert len(refused) > 40
    assert refused - ROLES.keys() <= {"forecast-year", "request-transfer", "apply-to-buyer"}
    assert [kind for kind in ROLES if answers[kind].accepted] == []


@pytest.mark.parametrize(
    ("kind", "words", "fields"),
    [
        ("place-order", "price=1450.5 power=0.001", {"price_cents": 145_050, "power_kw": 1}),
        ("place-order", "price_cents=7 order_id=7", {"price_cents": 7, "order_id": "7"}),
        ("place-order", "price=-0.07 peak=null", {"price_cents": -7, "peak_kw": None}),
        ("band-need", "power=[10,12.5]", {"power_kw": [10_000, 12_500]}),
        (
            "balancing-need",
            "power=3 unit_share=12.5",
            {"power_kw": [3000], "unit_share_ppm": 125_000},
        ),
        ("set-clock", "to=2025-10-26T02:30", {"to_ms": 1_761_435_000_000}),
        ("set-clock", "to=2025-10-26T03:30+02:00", {"to_ms": 1_761_442_200_000}),
        ("register-unit", "version.installed=1.1", {"version": {"installed_kw": 1100}}),
        ("reserve-offer", 'pairs=[{"price":1.15}]', {"pairs": [{"price_cents": 115}]}),
    ],
)
def test_pairs_take_money_mw_and_local_time_beside_the_raw_fields(kind, words, fields):
    assert from_pairs(words.split(), MESSAGES[kind], zone) == fields


@pytest.mark.parametrize(
    ("words", "problem"),
    [
        ("power=1,500", "no grouping"),
        ("price=1.005", "up to 2 decimals"),
        ("price=true", "expected a number"),
        ("price=1 price_cents=100", "only one of the two names"),
        ("expires=2025-10-26T03:30", "comes twice"),
        ("expires=2025-03-30T03:30", "skip this time"),
        ("expires=2025-03-30", "expected a time"),
        ("side.x=1", "one record"),
        ("prize=1", "with one of order_id"),
        ("power=1 power=5", "'power': expected each field once"),
        ("intervall=1", r"Did you mean interval\?"),
        ("power=-5", "power, value '-5': expected at least 0.001"),
    ],
)
def test_what_could_be_misread_is_refused(words, problem):
    with pytest.raises(InputError, match=problem):
        from_pairs(words.split(), MESSAGES["place-order"], zone)


def test_a_key_that_is_given_twice_is_refused():
    body = b'{"order_id": "a", "price_cents": 100, "price_cents": 200}'
    with pytest.raises(RefusalError, match="'price_cents' is given twice"):
        read_submission(MESSAGES["change-order"], body, "key")


def test_a_reason_is_told_on_the_markets_clock():
    assert with_local_times("at 2025-10-13T21:00:00Z.", zone) == "at 2025-10-14T00:00+03:00."


def test_the_command_has_a_version_groups_and_a_page_for_a_kind_without_a_market():
    assert re.fullmatch(r"wattbus \d+\.\d+\.\d+\n", wattbus("--version").stdout)
    assert re.search(
        r"(?s)For participants.* submit .*For analysts.* clear ", wattbus("--help").stdout
    )
    assert (
        "price=1450.5  (required; money/MWh)" in wattbus("submit", "place-order", "--help").stdout
    )
    assert wattbus("submit", "place-ordre", "--help").returncode == 2


def translated(*names):
    text = "".join((STATIC / name).read_text() for name in names)
    return {a or b for a, b in re.findall(r'^  (?:"(.+?)"|(\S+?)):(?: "|$)', text, re.MULTILINE)}


def test_every_text_has_its_romanian():
    scripts = "".join(path.read_text() for path in STATIC.glob("*.js"))
    used = {*re.findall(r'\bt\(\s*"([^"]+)"', scripts)}
    used |= {words for each in PUBLIC for words in (each.title, each.release.words)}
    assert len(used) > 100
    assert used - translated("romanian.js", "romanian-terms.js") == set()


def test_every_form_has_its_romanian():
    fields = [each for message in MESSAGES.values() for each in all_fields(fields_of(message))]
    assert {*MESSAGES, *(f.plain_name for f in fields)} - translated("romanian-forms.js") == set()
    choices = {choice.replace("_", " ") for field in fields for choice in field.choices}
    assert choices - translated("romanian-terms.js", "romanian.js") == set()


def test_every_code_of_a_rejection_has_its_romanian():
    paths = [path for folder in ("services", "schemas") for path in (ROOT / folder).rglob("*.py")]
    pattern = re.compile(r'(?:error|RuleError)\(\s*"([a-z]+(?:-[a-z]+)+)"')
    codes = {code for path in paths for code in pattern.findall(path.read_text())}
    assert len(codes) > 100
    assert codes - translated("romanian-reasons.js") == set()


def test_a_second_person_is_shown_an_amount_in_money_and_not_in_cents():
    held = {"reference": "ALPHA-000001", "amount_cents": 10_050, "paid_on": None}
    pairs = as_pairs(held, fields_of(MESSAGES["record-payment"]))
    assert list(pairs) == ['reference="ALPHA-000001"', "amount=100.50"]


@pytest.mark.parametrize(
    ("wrong", "problem"),
    [
        ({"day": "1750118400"}, "orders.0.day, value '1750118400': expected a day as YYYY-MM-DD"),
        ({"day": 1_750_118_400}, "expected a day as YYYY-MM-DD"),
        ({"expires_ms": 1_750_118_400}, "expected milliseconds since 1970, not seconds"),
    ],
)
def test_a_day_or_an_instant_in_seconds_is_refused_over_http(wrong, problem):
    order = {"order_id": "o", "day": "2025-06-17", "interval": 9, "side": "buy"}
    body = json.dumps({"orders": [order | {"price_cents": 1, "power_kw": 1} | wrong]}).encode()
    with pytest.raises(RefusalError, match=problem):
        read_submission(MESSAGES["place-basket"], body, "key")
