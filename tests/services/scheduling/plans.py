"""Short ways to write notifications."""

from schemas.messages.scheduling import (
    ContractedPosition,
    LineKind,
    Notification,
    NotificationCheck,
    NotificationLine,
)
from streams.catalogue.scheduling import CONTRACTED_POSITIONS
from tests.scene import DAY, kw


def line(kind, reference, megawatts, count=24, **fields):
    """The same power all day, or a list with one value an interval."""
    series = megawatts if isinstance(megawatts, list) else [megawatts] * count
    return NotificationLine(
        kind=kind, reference=reference, power_kw=tuple(map(kw, series)), **fields
    )


def sale(buyer, megawatts, count=24):
    return line(LineKind.EXCHANGE, buyer, megawatts, count)


def notify(scene, party, *lines, **fields):
    return scene.accept(Notification, party, **{"day": DAY, "lines": lines, **fields})


def positions(scene, day=DAY):
    found = scene.latest(CONTRACTED_POSITIONS, ContractedPosition)
    return {position.party: position.energy_wh for position in found if position.day == day}


def mismatches(scene, party):
    return scene.mail(party, NotificationCheck)[-1].mismatches
