"""The companies, plants and meters with which every simulated market opens."""

from collections.abc import Iterator
from typing import Any

from infra.invented import invented_eic, registration
from infra.simulation._world import World
from schemas.calendar import ONE_DAY
from schemas.messages.base import Submission
from schemas.messages.registrations import PostBalancingGuarantee
from schemas.messages.registry import (
    MeteringPoint,
    PointKind,
    RegisterMeteringPoint,
    RegisterUnit,
    Role,
    Unit,
)
from schemas.messages.standing import PostGuarantee
from schemas.messages.terms import Market, Product

TSO, DSO, CENTRAL, REGULATED = "TSO", "DSO", "CENTRAL", "REGULATED"
PRODUCERS = ("COAL", "RIVER", "WIND")
SUPPLIERS = ("CITY", REGULATED)
TRADERS = (*PRODUCERS, *SUPPLIERS, "TRADER", "MEMBER")

_ROLES = {
    TSO: Role.TRANSMISSION_OPERATOR,
    DSO: Role.DISTRIBUTION_OPERATOR,
    CENTRAL: Role.CENTRAL_SUPPLIER,
    REGULATED: Role.REGULATED_SUPPLIER,
    "CITY": Role.SUPPLIER,
    "TRADER": Role.TRADER,
    "TRANSFER-AGENT": Role.TRADER,
    **dict.fromkeys(PRODUCERS, Role.PRODUCER),
}
_LEFT_BANK = {"VIRTUAL": Role.VIRTUAL_PARTY, "RETURN": Role.RETURN_PARTY, "LEFT": Role.LEFT_BANK}
_MANUAL = (Product.MFRR, Product.RR)
_SLOW = {"minimum_kw": 20_000, "start_up_minutes": 45, "hot_start_minutes": 10}
_UNITS: dict[str, tuple[str, int, dict[str, Any]]] = {
    "STEAM": ("COAL", 100_000, {"products": tuple(Product), "ramp_kw_per_minute": 3000, **_SLOW}),
    "DAM": ("RIVER", 60_000, {"products": tuple(Product), "group": "VALLEY"}),
    "WEIR": ("RIVER", 800, {"products": _MANUAL, "group": "VALLEY"}),
    "MILL": ("CITY", 20_000, {"products": _MANUAL, "is_load": True}),
    "FARM": ("WIND", 40_000, {"products": _MANUAL, "is_renewable": True, "priority": True}),
}


def opening(world: World) -> Iterator[Submission]:
    since = world.today - 400 * ONE_DAY
    roles = _ROLES | (_LEFT_BANK if world.has_left_bank else {})
    for code, role in roles.items():
        entry = registration(code, since, role)
        yield entry.but(version=entry.version.but(reverse_charge=world.chance(0.3)))
    yield registration("MEMBER", since, Role.PRODUCER, party="CITY")
    for code in TRADERS:
        for market in Market:
            # Some have so little that it binds.
            cents = world.one(10**12, 10**12, 10**12, world.random.randrange(10**6, 10**7))
            yield world.make(PostGuarantee, participant=code, market=market, amount_cents=cents)
    if world.chance(0.4):
        limit = {"amount_cents": 10**7, "size_limit_kw": world.power(15_000)}
        yield world.make(PostBalancingGuarantee, TSO, holder=world.one(*TRADERS), **limit)
    # Plants and meters are there for the delivery days alone, or every day would need readings.
    days: dict[str, Any] = {"valid_from": world.days[0], "valid_to": world.days[-1]}
    for code, (owner, power_kw, fields) in world.shuffled(_UNITS.items()):
        eic = invented_eic("W", code)
        unit = Unit(code=code, owner=owner, eic=eic, installed_kw=power_kw, **days, **fields)
        yield world.make(RegisterUnit, version=unit)
    for code, owner, grid, fields in _points(world):
        point = MeteringPoint(code=code, owner=owner, grid_operator=grid, **days, **fields)
        yield world.make(RegisterMeteringPoint, version=point)


def _points(world: World) -> Iterator[tuple[str, str, str, dict[str, Any]]]:
    for code, (owner, _, _) in _UNITS.items():
        yield f"AT-{code}", owner, TSO, {"unit": code}
    yield "HOMES", "CITY", DSO, {}
    yield "SHOP", "MEMBER", DSO, {}
    yield "STORE", world.one("MEMBER", "COAL"), TSO, {"under_test": True}
    yield "VILLAGE", REGULATED, DSO, {"kind": PointKind.PROFILED}
    yield "SUBSTATION", TSO, TSO, {"kind": PointKind.GRID_EXCHANGE, "neighbour": DSO}
    yield "BORDER", TSO, TSO, {"kind": PointKind.BORDER, "neighbour": world.neighbour}
    if world.has_left_bank:
        yield "PERIMETER", TSO, TSO, {"kind": PointKind.GRID_EXCHANGE, "neighbour": "VIRTUAL"}
        yield "WORKS", "LEFT", "VIRTUAL", {}
