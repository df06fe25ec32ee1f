import pytest

from schemas.messages.publication import DiscloseFigures, Figure, PostNotice, Subject
from schemas.messages.registry import Role
from streams.catalogue.publication import DISCLOSURES, MARKET_NOTICES
from tests.scene import Scene

HOUR = {"start_ms": 1_750_107_600_000, "end_ms": 1_750_111_200_000}
OUTAGE = {"reference": "u1", "occasion": "generation_outage", "text": "A gas unit tripped.", **HOUR}
FORECAST = {"reference": "f", "subject": "consumption_forecast"}


@pytest.fixture
def scene():
    scene = Scene().at("2025-06-16 09:00").join("TRADER").join("EMBER", role=Role.PRODUCER)
    return scene.join("TSO", role=Role.TRANSMISSION_OPERATOR)


def test_only_its_sender_replaces_a_notice(scene):
    scene.accept(PostNotice, "EMBER", **OUTAGE, unavailable_kw=60_000)
    scene.accept(PostNotice, "TSO", **OUTAGE, unavailable_kw=1)
    scene.accept(PostNotice, "EMBER", **OUTAGE, unavailable_kw=80_000)
    assert [(n.number, n.unavailable_kw) for n in scene.latest(MARKET_NOTICES)] == [
        (1, 80_000),
        (2, 1),
    ]


def test_a_producer_announces_outages_and_nothing_else(scene):
    scene.refuse("wrong-role", PostNotice, "TRADER", **OUTAGE)
    scene.refuse("wrong-role", PostNotice, "EMBER", **OUTAGE | {"occasion": "method"})
    scene.refuse("wrong-role", DiscloseFigures, "EMBER", **FORECAST, figures=())


def test_what_names_a_participant_is_not_published(scene):
    scene.refuse("names-participant", PostNotice, "TSO", **OUTAGE | {"text": "Ember-1 is out."})
    scene.refuse("names-participant", DiscloseFigures, "TSO", **FORECAST, label="EMBER", figures=())
    scene.accept(PostNotice, "TSO", **OUTAGE | {"text": "Out until September."})


def test_a_figure_comes_in_its_subjects_unit(scene):
    scene.refuse(
        "wrong-unit", DiscloseFigures, "TSO", **FORECAST, figures=[Figure(**HOUR, power_kw=1)]
    )
    scene.accept(DiscloseFigures, "TSO", **FORECAST, figures=[Figure(**HOUR, energy_wh=5)])
    assert [each.figures[0].energy_wh for each in scene.read(DISCLOSURES)] == [5]
    assert (Subject.PEAK_LOAD_FORECAST.unit, Subject.TRANSFER_CAPACITY_PRICE.unit) == (
        "power_kw",
        "price_cents",
    )
