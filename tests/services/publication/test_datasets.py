"""Each data set on a day that is small enough to work out by hand."""

from datetime import date

import pytest

from infra.portal.mirror import Arrived, Mirror
from infra.portal.publications import PUBLIC
from schemas.files.iec62325.publication import BALANCING, read_price_document
from schemas.messages import MESSAGES
from services.publication.dataset import Edition
from services.publication.monitoring import REGULATORS_REPORT
from streams.catalogue import RESULTS
from tests.documents import assert_valid
from tests.scene import DAY, Scene

SETS = {each.name: each for each in (*PUBLIC, REGULATORS_REPORT)}
SCENE = Scene()
MIDNIGHT, MWH = SCENE.instant("2025-06-17 00:00"), 1_000_000


def day_of(*first, rest=0):
    return (*first, *[rest] * (24 - len(first)))


def made(name, **fields):
    dated = {"day": DAY} if "day" in MESSAGES[name].model_fields else {}
    return MESSAGES[name](**dated | fields)


def ordered(product, price_cents, ordered_wh, **fields):
    place = {"activation_id": "a", "interval": 2, "direction": "up"}
    return {
        "product": product,
        "price_cents": price_cents,
        "ordered_wh": ordered_wh,
        **place,
        **fields,
    }


def results():
    flat, run = day_of(rest=5000), {"month": "2025-06", "run": 1}
    prices = (1000,) * 8 + (4000,) * 12 + (2500,) * 4
    yield made(
        "DayAheadPrices",
        zone="MD",
        minutes=60,
        currency="MDL",
        price_cents=prices,
        basis=("cleared",) * 24,
        sold_kw=flat,
        bought_kw=flat,
    )
    yield made("OfferedCapacity", from_zone="RO", to_zone="MD", power_kw=flat)
    deal = {
        "trade_id": "t",
        "interval": 1,
        "start_ms": MIDNIGHT,
        "minutes": 60,
        "price_cents": 99,
        "power_kw": 2000,
        "traded_ms": MIDNIGHT - 10**7,
    }
    yield made("IntradayPrice", length=1, **deal)
    yield made("Trade", market="intraday", zone="MD", participant="A", side="sell", **deal)
    for code, sold in [("A", 50), ("B", 30), ("C", 20)]:
        yield made(
            "ExchangePosition",
            market="day_ahead",
            participant=code,
            energy_wh=(),
            sold_wh=sold * MWH,
        )
    yield made("BilateralPosition", participant="A", power_kw=day_of(300_000), open_intervals=())
    for party, imports in [("A", 7 * MWH), ("B", -2 * MWH)]:
        borders = [{"zone": "RO", "import_wh": day_of(imports)}]
        yield made(
            "ContractedPosition", party=party, energy_wh=flat, planned_wh=flat, borders=borders
        )
        yield made(
            "MeteredPosition",
            party=party,
            energy_wh=day_of(imports, None),
            consumption_wh=day_of(3 * MWH, None),
        )
        series = (0,) * 16 * 24 + day_of(imports)
        yield made(
            "Statement",
            participant=party,
            issued_ms=0,
            basis="measured",
            invoiced=True,
            lines=(),
            imbalance_wh=series,
            imbalance_cents=(),
            **run,
        )
    unit = {"code": "G", "valid_from": date(2025, 1, 1), "owner": "A", "eic": "", "installed_kw": 1}
    yield made("UnitEntry", code="G", versions=[unit])
    yield made("UnitSchedule", unit="G", power_kw=flat)
    yield made("BorderSum", code="RO", injected_wh=day_of(MWH), withdrawn_wh=day_of(), estimated=())
    yield made(
        "AvailableEnergy",
        unit="G",
        provider="A",
        series=[{"product": "RR", "direction": "up", "power_kw": flat}],
    )
    trades = [
        ordered("aFRR", 500, MWH),
        ordered("mFRR", 1000, 3 * MWH, delivered_wh=2 * MWH),
        ordered("mFRR", 2000, MWH, balancing_share_ppm=250_000),
    ]
    yield made("BalancingEnergy", unit="G", provider="A", party="A", trades=trades)
    yield made(
        "ImbalancePrices",
        minutes=60,
        deficit_price_cents=day_of(300),
        surplus_price_cents=day_of(-1),
        **run,
    )
    rest = dict.fromkeys(
        [
            "cost_cents",
            "revenue_cents",
            "congestion_cents",
            "technological_flows",
            "unclosed_wh",
            "consumption_wh",
            "beyond_tolerance",
        ],
        (),
    )
    yield made("SystemResult", imbalance_wh=day_of(-5 * MWH), **rest, **run)
    terms = {
        "product": "RR",
        "direction": "up",
        "first_day": DAY,
        "last_day": DAY,
        "penalty_cents": 0,
    }
    for name, power_kw, price_cents in [("x", 3000, 100), ("y", 1000, 500)]:
        yield made(
            "ReserveContract",
            contract_id=name,
            basis="auction",
            provider="A",
            unit="G",
            terms=terms,
            power_kw=power_kw,
            price_cents=price_cents,
        )
    figure = {"start_ms": MIDNIGHT, "end_ms": MIDNIGHT + 1, "power_kw": 1500}
    yield made(
        "Disclosure",
        number=1,
        published_ms=0,
        subject="installed_capacity",
        label="wind",
        figures=[figure],
    )


@pytest.fixture(scope="module")
def mirror(tmp_path_factory):
    mirror = Mirror(tmp_path_factory.mktemp("mirror") / "m.sqlite")
    mirror.add(
        [
            Arrived(topic, offset, 0, message)
            for offset, message in enumerate(results())
            for topic in RESULTS
            if type(message) in topic.messages
        ]
    )
    return mirror


def edition(mirror, name, at="2025-07-02 00:00"):
    period = str(DAY) if SETS[name].per == "day" else "2025-06"
    return Edition(mirror, SCENE.rulebook, period, SCENE.instant(at))


@pytest.mark.parametrize(
    ("name", "row", "expected"),
    [
        # (8 x 10 + 12 x 40 + 4 x 25) / 24 and (8 x 10 + 4 x 25) / 12
        (
            "price-indices",
            0,
            {"base_price": "27.50", "peak_price": "40.00", "off_peak_price": "15.00"},
        ),
        (
            "traded-energy",
            0,
            {"day_ahead_mwh": "0.000", "intraday_mwh": "2.000", "bilateral_mwh": "300.000"},
        ),
        ("scheduled-exchanges", 0, {"RO_to_MD_mwh": "7.000", "MD_to_RO_mwh": "2.000"}),
        ("metered-energy", 0, {"production_mwh": "11.000", "consumption_mwh": "6.000"}),
        ("metered-energy", 1, {"production_mwh": None}),
        (
            "activated-energy",
            1,
            {"balancing_mFRR_up_mwh": "3.250", "congestion_mFRR_up_mwh": "0.750"},
        ),
        ("delivered-energy", 1, {"balancing_mFRR_up_mwh": "2.250"}),
        ("activation-prices", 1, {"mFRR_up_price": "12.50"}),  # (3 x 10 + 1 x 20) / 4
        (
            "imbalances",
            0,
            {"system_mwh": "-5.000", "surpluses_mwh": "7.000", "deficits_mwh": "2.000"},
        ),
        ("reserves", 0, {"mw": "4.000", "mean_price": "2.00"}),
        ("operator-figures", 0, {"label": "wind", "value": "1.500", "unit": "MW"}),
        # 50² + 30² + 20², and 100 MWh beside the 300 of bilateral sales
        (
            "monthly-summary",
            1,
            {"herfindahl_hirschman": 3800, "participants": 3, "percent_of_all_markets": "25.00"},
        ),
        ("monthly-report", 3, {"participant": "B", "percent": "30.00"}),
    ],
)
def test_the_figures(mirror, name, row, expected):
    found = SETS[name].rows(edition(mirror, name))[row]
    assert {column: found[column] for column in expected} == expected


@pytest.mark.parametrize(
    ("name", "column", "before", "at"),
    [
        ("scheduled-production", "production_mw", "06-16 19:59", "06-16 20:00"),
        ("activated-energy", "balancing_mFRR_up_mwh", "06-17 01:59", "06-17 02:00"),
        ("activation-prices", "aFRR_up_price", "06-17 01:59", "06-17 02:00"),
        ("activation-prices", "mFRR_up_price", "06-17 23:59", "06-18 00:00"),
        ("intraday-trades", "price", "06-17 23:59", "06-18 00:00"),
        ("physical-flows", "RO_to_MD_mwh", "06-22 23:59", "06-23 00:00"),
        ("monthly-summary", "mwh", "06-30 23:59", "07-01 00:00"),
    ],
)
def test_nothing_comes_out_before_its_time(mirror, name, column, before, at):
    def is_out(time):
        rows = SETS[name].rows(edition(mirror, name, f"2025-{time}"))
        return any(row.get(column) is not None for row in rows[:2][-1:])

    assert (is_out(before), is_out(at)) == (False, True)


@pytest.mark.parametrize("name", [name for name, each in SETS.items() if each.xml])
def test_each_document_is_valid(mirror, name):
    schema = "balancing_v4_4" if SETS[name].xml.root == BALANCING else "publication_v7_3"
    assert_valid(SETS[name].document(edition(mirror, name)), schema)


def test_the_reader_of_entsoes_prices_reads_ours(mirror):
    content = SETS["imbalance-prices"].document(edition(mirror, "imbalance-prices"))
    curves = read_price_document(content)
    assert [(c.kind, c.currency, c.points[0].price_cents) for c in curves] == [
        ("deficit", "MDL", 300),
        ("surplus", "MDL", -1),
    ]
