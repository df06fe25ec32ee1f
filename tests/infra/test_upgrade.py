"""What the last release stored, with its own code out of git, opens with today's and goes on."""

import subprocess
import sys
from pathlib import Path

import pytest

from infra._stored_rulebook import versions
from schemas.messages.base import Answer
from streams.catalogue import outbox
from tests.command import environment, wattbus
from tests.fixtures.stored_market import STAGES, go_on
from tests.infra.up import only, started
from tests.scene import cents

RELEASE = "03e76fc"
ROOT = Path(__file__).parents[2]

STORE = """
import sys
from datetime import date
from pathlib import Path

from infra.archive import Archive
from infra.market import running_market
from infra.operation import _claim_data_folder
from infra.settings import Settings
from schemas.files.archive import write_archive
from schemas.messages.intraday import CancelOrder
from tests.fixtures.stored_market import STAGES, play
from tests.scene import Scene, rules
from tests.services.settlement.july import opened, settled

folder = Path(sys.argv[1])
july = Archive(settled(opened(Scene())).market.find).month("2025-07")
write_archive(folder / "july.archive", july)
settings = Settings(data=folder / "data", clock="simulated")
_claim_data_folder(settings, rules())
services = ("gateway", "registry", *STAGES)
with running_market(settings, services) as market, market.client() as client:
    play(Scene(market=client))
    market.supervisor.stop("gateway")
    client.send([CancelOrder(submission_id="waiting", sender="A", order_id="none")])
"""


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder, source = tmp_path_factory.mktemp("stored"), tmp_path_factory.mktemp("release")
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip(f"this checkout's history does not have {RELEASE}")
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=source, check=True)
    settings = environment() | {"PYTHONPATH": str(source), "PYTHONDONTWRITEBYTECODE": ""}
    subprocess.run([sys.executable, "-c", STORE, folder], cwd=source, env=settings, check=True)
    return folder


@pytest.mark.bus
def test_its_data_folder_goes_on_with_its_inboxes_and_gets_a_stored_rulebook(stored):
    """A is short 23 MWh at 2,300, and has bought an hour of 1 MW at 100."""
    services = only("gateway", "registry", *STAGES)
    with started(stored / "data", "up", *services, clock="simulated") as (_, _, scene):
        amounts = {(each.participant, each.charge): each.net_cents for each in go_on(scene)}
        waited = [a for a in scene.market.read(outbox("A"), Answer) if a.submission_id == "waiting"]
        [rulebook] = versions(scene.market.bus)
    assert amounts["A", "intraday_purchases"] == cents(100)
    assert amounts["A", "deficit"] == cents(52_900)
    assert ([answer.code for answer in waited], rulebook.source) == (["no-such-order"], "moldova")


@pytest.mark.bus
def test_its_archive_still_explains_an_invoice(stored):
    """A is short 24 MWh at 2,300."""
    done = wattbus(
        "explain", "SYSTEM-OPERATOR-000001", "--archive", stored / "july.archive", "--json"
    )
    assert done.returncode == 0, done.stderr
    assert "55200.00" in done.stdout
