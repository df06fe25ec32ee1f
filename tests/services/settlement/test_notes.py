"""The OPCOM imbalance procedure's annexes, for one worked day."""

import csv
from datetime import date

import pytest

from infra.archive import Archive
from infra.notes import notes_of
from schemas.errors import InputError
from schemas.files.notes.forms import Language
from schemas.files.notes.writing import notes_csv
from schemas.messages.aggregation import MeteredPosition
from schemas.messages.balancing import BalancingEnergy
from schemas.messages.metering import TrialSum
from schemas.messages.settlement import SettlementRun
from schemas.messages.settlement_input import DayInput, RunInput, SystemFigures
from tests.scene import cents, wh
from tests.services.settlement.months import FIRST, ROMANIA, trade


def day(*values, unit=wh):
    return tuple(map(unit, values)) + (0,) * (96 - len(values))


def stored_run():
    """Three quarter-hours, in which P delivers what it is asked.

    1: 10 MWh up at 1,000 with penalties of 500. The neutral 950 is raised to 1,000 by 11(a).
    2: 10 MWh down at -100, which is the single price too.
    3: 2 MWh from a plant under test at 450 are exported. The parties' imbalances cancel, so 12(c)
       moves the initial 600 by 900 / 10 each way.
    """
    metered = {"A": day(-12, 14, -5), "B": day(2, -4, 5), "P": day(10, -10)}
    trades = trade("mFRR", "up", 1000, 10), trade("mFRR", "down", -100, 10).but(interval=2)
    unread = {"withdrawn_wh": day(), "estimated": (False,) * 96}
    known = DayInput(
        day=FIRST,
        day_ahead_price_cents=(0,) * 96,
        contracted=(),
        metered=[MeteredPosition(party=p, day=FIRST, energy_wh=e) for p, e in metered.items()],
        balancing=[BalancingEnergy(unit="U", provider="P", party="P", day=FIRST, trades=trades)],
        system=SystemFigures(
            other_export_wh=day(0, 0, 1.9),
            penalties_cents=day(500, unit=cents),
            best_up_offer_cents=(cents(900),) * 96,
            best_down_offer_cents=(cents(-300),) * 96,
        ),
        trials=[TrialSum(code="B", day=FIRST, injected_wh=day(0, 0, 2), **unread)],
        trial_price_cents=cents(450),
    )
    which = {"month": "2025-06", "run": 1}
    unused = {"invoiced": False, "residual_cents": 0, "retained_cents": 0, "offsets": ()}
    run = SettlementRun(
        issued_ms=1_751_400_000_000, basis="measured", rulebook=ROMANIA.to_toml(), **which, **unused
    )
    return [RunInput(input=known, **which), run]


@pytest.fixture(scope="module")
def archive():
    stored = stored_run()
    return Archive(lambda *_: stored)


@pytest.mark.parametrize(
    ("reader", "annex", "expected"),
    [
        (None, 1, {0: "1 -10", 1: "2 10", 2: "3 1.9"}),
        (None, 2, {0: "1 10000 0 0 10000", 1: "2 0 -1000 0 1000", 96: "_ 10900 -1000 0 11900"}),
        (None, 3, {0: "10900 -1000 0 11900", 1: "10900 -1000 0 11900"}),
        ("A", 4, {0: "1 1000", 1: "2 -100", 2: "3 _"}),
        ("A", 5, {0: "1 _", 2: "3 690"}),
        ("A", 6, {0: "1 _", 2: "3 510"}),
        (
            "A",
            7,
            {
                0: "1 0 -12 1000 _ _ 0 0 -12000 0 -12000 0",
                1: "2 14 0 -100 _ _ 0 -1400 0 0 -1400 0",
                2: "3 0 -5 _ 690 510 0 0 -3450 0 -3450 0",
                96: "_ 14 -17 _ _ _ 0 -1400 -15450 0 -16850 0",
            },
        ),
        ("B", 7, {96: "_ 7 -4 _ _ _ 4550 0 0 400 0 4950"}),
        ("A", 8, {0: "0 14 -17 0 0 0 -1400 -15450"}),
        ("B", 8, {0: "7 0 0 -4 4550 400 0 0"}),
        (None, 9, {0: "0 14 -17 0 15450 1400 0 0", 3: "7 14 -17 -4 15450 1400 -4550 -400"}),
        ("B", 10, {2: "3 2 450 900", 96: "_ 2 _ 900"}),
        ("B", 11, {0: "2 900"}),
        (None, 12, {0: "2 -900", 1: "2 -900"}),
        (None, 13, {0: "11900 11900 500 -500"}),
        # A month of revenue: those who helped count. A 5 MWh short, B 4 short and 2 long.
        ("B", 14, {0: "272.73 4 2"}),
        (None, 15, {0: "-227.27 5 0", 3: "-500 9 2"}),
        (None, 16, {0: "1 0 12 0 _", 2: "3 0.1 5 2 _"}),
    ],
)
def test_a_note_has_the_figures_of_its_annex(archive, reader, annex, expected):
    """Below, a row leaves out its day or party, and _ stands for an empty cell or for words."""
    content = notes_csv(notes_of(archive, "2025-06", reader, annex=annex), Language.ENGLISH)
    _, *rows = csv.reader(content.decode("utf-8-sig").splitlines())
    named = annex not in (8, 11, 13, 14)

    def figure(cell):
        return f"{float(cell):g}" if cell[-1:].isdigit() else "_"

    assert {n: " ".join(map(figure, rows[n][named:])) for n in expected} == expected
    assert annex != 16 or [row[-1] for row in rows[:3]] == ["", "", "yes"]


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"participant": "A", "annex": 9}, "A's annexes 1, 2, 3, 4, 5, 6, 7, 8, 13, 14, 16, got 9"),
        ({"participant": "Z"}, "'Z' has no statement"),
        ({"participant": "A", "run": 2}, "no run 2 of 2025-06"),
        ({"participant": "A", "day": date(2025, 7, 1)}, "has settled, got 2025-07-01"),
    ],
)
def test_a_reader_gets_no_note_but_its_own_and_the_public_ones(archive, asked, words):
    with pytest.raises(InputError, match=words):
        notes_of(archive, "2025-06", **asked)
