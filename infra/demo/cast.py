"""The demo's companies and their plants and customers. All are invented."""

from dataclasses import dataclass
from datetime import date
from enum import Enum, auto
from typing import Any

from infra.invented import invented_eic, registration
from schemas.calendar import ONE_DAY
from schemas.messages.base import Submission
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

TRANSMISSION, DISTRIBUTION = "HIGHLINE", "TOWNWIRE"
IMPORTER, AGGREGATOR, HEATING = "CROSSING", "GREENPOOL", "HEARTH"
BORDER, SUBSTATION = "BORDER", "SUBSTATION"
PEAKER, TOWN = "EMBER-3", "LINDEN-LOAD"
REGULATED, SOLAR = "LINDEN", "SUNFLOWER-1"

COMPANIES = {
    TRANSMISSION: ("Highline Transmission", Role.TRANSMISSION_OPERATOR),
    DISTRIBUTION: ("Townwire Distribution", Role.DISTRIBUTION_OPERATOR),
    IMPORTER: ("Crossing Trade", Role.TRADER),
    AGGREGATOR: ("Greenpool Energy", Role.TRADER),
    "EMBER": ("Ember Gas Power", Role.PRODUCER),
    HEATING: ("Hearth Heat and Power", Role.PRODUCER),
    "MILLRACE": ("Millrace Hydro", Role.PRODUCER),
    "STEPPE": ("Steppe Wind", Role.PRODUCER),
    "SUNFLOWER": ("Sunflower Solar", Role.PRODUCER),
    REGULATED: ("Linden Supply", Role.REGULATED_SUPPLIER),
    "ORCHARD": ("Orchard Supply", Role.SUPPLIER),
    "VINEYARD": ("Vineyard Supply", Role.SUPPLIER),
}
GUARANTEE_CENTS = 100 * 10**9
GROUP_MEMBERS = {"STEPPE": AGGREGATOR, "SUNFLOWER": AGGREGATOR}
PARTIES = [code for code in COMPANIES if code not in GROUP_MEMBERS]


class Kind(Enum):
    DISPATCHABLE = auto()
    STANDBY = auto()
    HEAT_LED = auto()
    WIND = auto()
    SOLAR = auto()
    LOAD = auto()


@dataclass(frozen=True)
class Asset:
    """A plant or a load of one of the demo's companies.

    `size_mw` is a plant's capacity or a load's mean. `cost` is in lei per MWh.
    """

    code: str
    owner: str
    kind: Kind
    size_mw: int
    cost: int = 0

    @property
    def is_losses(self) -> bool:
        """Whether this is a grid's losses. They have no meter, and are what its points leave."""
        return self.owner in (TRANSMISSION, DISTRIBUTION)

    @property
    def grid_operator(self) -> str:
        return (
            DISTRIBUTION if self.kind is Kind.LOAD and self.owner != TRANSMISSION else TRANSMISSION
        )


ASSETS = (
    Asset("EMBER-1", "EMBER", Kind.DISPATCHABLE, 240, 1650),
    Asset("EMBER-2", "EMBER", Kind.DISPATCHABLE, 240, 2300),
    Asset("MILLRACE-1", "MILLRACE", Kind.DISPATCHABLE, 64, 1900),
    Asset(PEAKER, "EMBER", Kind.STANDBY, 50, 2200),
    Asset("HEARTH-1", HEATING, Kind.HEAT_LED, 200),
    Asset("STEPPE-1", "STEPPE", Kind.WIND, 130),
    Asset(SOLAR, "SUNFLOWER", Kind.SOLAR, 210),
    Asset(TOWN, "LINDEN", Kind.LOAD, 350),
    Asset("ORCHARD-LOAD", "ORCHARD", Kind.LOAD, 190),
    Asset("VINEYARD-LOAD", "VINEYARD", Kind.LOAD, 105),
    Asset("TOWNWIRE-LOSSES", DISTRIBUTION, Kind.LOAD, 40),
    Asset("HIGHLINE-LOSSES", TRANSMISSION, Kind.LOAD, 15),
)
_ABILITIES: dict[str, dict[str, Any]] = {
    "EMBER-1": {"products": tuple(Product), "ramp_kw_per_minute": 8_000},
    "EMBER-2": {"products": (Product.MFRR,), "ramp_kw_per_minute": 8_000},
    "MILLRACE-1": {"products": tuple(Product)},
    SOLAR: {"priority": True},
    PEAKER: {
        "products": (Product.RR,),
        "minimum_kw": 10_000,
        "start_up_minutes": 45,
        "hot_start_minutes": 10,
    },
}


def party_of(company: str) -> str:
    return GROUP_MEMBERS.get(company, company)


def neighbour_of(zone: str) -> str:
    return "HU" if zone == "RO" else "RO"


def registrations(since: date, zone: str) -> list[Submission]:
    entries: list[Submission] = [
        registration(
            code, since - ONE_DAY, role, name=name, party=GROUP_MEMBERS.get(code), country=zone
        )
        for code, (name, role) in COMPANIES.items()
    ]
    entries += [
        PostGuarantee(
            submission_id=f"guarantee-{code}-{market}",
            participant=code,
            market=market,
            amount_cents=GUARANTEE_CENTS,
        )
        for code in COMPANIES
        for market in Market
    ]
    for code, operator, kind, neighbour in (
        (BORDER, TRANSMISSION, PointKind.BORDER, neighbour_of(zone)),
        (SUBSTATION, DISTRIBUTION, PointKind.GRID_EXCHANGE, TRANSMISSION),
    ):
        point = MeteringPoint(
            code=code,
            valid_from=since,
            owner=operator,
            grid_operator=operator,
            kind=kind,
            neighbour=neighbour,
        )
        entries.append(RegisterMeteringPoint(submission_id=f"point-{code}", version=point))
    for asset in (asset for asset in ASSETS if not asset.is_losses):
        is_plant = asset.kind is not Kind.LOAD
        if is_plant:
            unit = Unit(
                code=asset.code,
                valid_from=since,
                owner=asset.owner,
                eic=invented_eic("W", asset.code),
                installed_kw=asset.size_mw * 1000,
                is_renewable=asset.kind in (Kind.WIND, Kind.SOLAR),
                **_ABILITIES.get(asset.code, {}),
            )
            entries.append(RegisterUnit(submission_id=f"unit-{asset.code}", version=unit))
        point = MeteringPoint(
            code=asset.code,
            valid_from=since,
            owner=asset.owner,
            grid_operator=asset.grid_operator,
            unit=asset.code if is_plant else None,
        )
        entries.append(RegisterMeteringPoint(submission_id=f"point-{asset.code}", version=point))
    return entries
