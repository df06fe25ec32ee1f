"""Who takes part in the market, with what, and from when."""

from collections.abc import Sequence
from datetime import date
from enum import StrEnum
from typing import Annotated, Self, TypeVar

from pydantic import Field, model_validator

from schemas.messages.base import Message, Record, Submission
from schemas.messages.contacts import AdmissionContract, Contact, Iban, PostalAddress
from schemas.messages.terms import Admission, Code, Day, Power, PowerOrZero, Product

Name = Annotated[str, Field(min_length=1, max_length=200)]
Eic = Annotated[str, Field(max_length=40)]
StartMinutes = Annotated[int, Field(ge=0, le=7 * 24 * 60)]


class Role(StrEnum):
    PRODUCER = "producer"
    SUPPLIER = "supplier"
    TRADER = "trader"
    BALANCE_RESPONSIBLE = "balance_responsible"
    TRANSMISSION_OPERATOR = "transmission_operator"
    DISTRIBUTION_OPERATOR = "distribution_operator"
    CENTRAL_SUPPLIER = "central_supplier"
    REGULATED_SUPPLIER = "regulated_supplier"  # Of the universal service, or of last resort.
    ELIGIBLE_CONSUMER = "eligible_consumer"
    # ANRE 283/2020, annex 2: a party on the left bank of the Nistru, PRE(T) and PRE(OST_T).
    LEFT_BANK = "left_bank"
    VIRTUAL_PARTY = "virtual_party"
    RETURN_PARTY = "return_party"


class Version(Record):
    """Holds from `valid_from` until the next version starts, or through `valid_to`."""

    code: Code
    valid_from: Day
    valid_to: Day | None = None


class Participant(Version):
    """A company in the market. `party` answers for its imbalances, if it does not itself.

    With `reverse_charge` the tax authority knows it as a trader, which buys electricity untaxed.
    Its invoices need `postal_address`, `tax_id`, `registration_number` and `iban`. `address` is
    free text, which an invoice shows only where there is no `postal_address`.
    """

    name: Name
    eic: Eic
    roles: Annotated[tuple[Role, ...], Field(min_length=1, max_length=20)]
    party: Code | None = None
    tax_id: Annotated[str, Field(max_length=40)] = ""
    address: Annotated[str, Field(max_length=300)] = ""
    iban: Iban = ""
    contacts: Annotated[tuple[Contact, ...], Field(max_length=50)] = ()
    contracts: Annotated[tuple[AdmissionContract, ...], Field(max_length=20)] = ()
    reverse_charge: bool = False
    postal_address: PostalAddress | None = None
    registration_number: Annotated[str, Field(max_length=40)] = ""

    @property
    def responsible_party(self) -> str | None:
        return self.party or (self.code if Role.BALANCE_RESPONSIBLE in self.roles else None)


class Unit(Version):
    """A generating unit or a dispatchable load, and the products for which it is qualified.

    Without a ramp it moves at once, and without `hot_start_minutes` it has no hot reserve. An
    owner's units that name the same `group` deliver together (ANRE 283/2020, point 289).
    """

    owner: Code
    eic: Eic
    installed_kw: Power
    products: Annotated[tuple[Product, ...], Field(max_length=3)] = ()
    priority: bool = False  # Qualified for priority dispatch (ANRE 283/2020, point 608).
    minimum_kw: PowerOrZero = 0
    ramp_kw_per_minute: Power | None = None
    start_up_minutes: StartMinutes = 0
    hot_start_minutes: StartMinutes | None = None
    is_load: bool = False
    is_renewable: bool = False
    group: Code | None = None

    @model_validator(mode="after")
    def _minimum_fits(self) -> Self:
        if self.minimum_kw > self.installed_kw:
            raise ValueError(
                f"expected a minimum of at most {self.installed_kw} kW, got {self.minimum_kw}"
            )
        return self

    @property
    def needs_starting(self) -> bool:
        """A unit with no minimum and no start-up time counts as always synchronised."""
        return not self.is_load and bool(self.minimum_kw or self.start_up_minutes)

    def provides(self, product: Product) -> bool:
        """Only generators follow the controller (point 346); aFRR qualifies for mFRR (358)."""
        if product is Product.AFRR:
            return product in self.products and not self.is_load
        return product in self.products or (
            product is Product.MFRR and Product.AFRR in self.products
        )

    def reach_kw(self, minutes: int) -> int:
        """How far it can move in this time."""
        ramp = self.ramp_kw_per_minute
        return min(self.installed_kw, ramp * minutes) if ramp else self.installed_kw


class PointKind(StrEnum):
    CONNECTION = "connection"
    PROFILED = "profiled"
    GRID_EXCHANGE = "grid_exchange"
    BORDER = "border"


class MeteringPoint(Version):
    """Where energy is measured. Its grid operator reports it.

    A connection counts for its owner, and so does a profiled one, which has no interval meter.
    The other kinds bound a grid: their `neighbour` is another grid operator, or a foreign zone.
    `user` is the consumer or producer there, and `grid_contract` the number of the contract for
    transmission or distribution.
    """

    owner: Code
    grid_operator: Code
    unit: Code | None = None
    kind: PointKind = PointKind.CONNECTION
    neighbour: Annotated[str, Field(max_length=40)] = ""
    under_test: bool = False
    approved_kw: Power | None = None
    contracted_kw: Power | None = None
    user: Contact | None = None
    grid_contract: Annotated[str, Field(max_length=100)] = ""

    @property
    def has_interval_meter(self) -> bool:
        return self.kind is not PointKind.PROFILED


class RegisterParticipant(Submission):
    """Enter a participant, or a new version of one. Only the market operator may.

    A newcomer is admitted to every market, except those for which it `must_apply`. A version that
    starts in a month that has been settled must say `into_settled_month`.
    """

    version: Participant
    must_apply: Annotated[tuple[Admission, ...], Field(max_length=4)] = ()
    into_settled_month: bool = False


class RegisterUnit(Submission):
    """Enter a unit, or a new version of one. Only the market operator may."""

    version: Unit
    into_settled_month: bool = False


class RegisterMeteringPoint(Submission):
    """Enter a metering point, or a new version of one. Only the market operator may."""

    version: MeteringPoint
    into_settled_month: bool = False


class EntryKind(StrEnum):
    PARTICIPANT = "participant"
    UNIT = "unit"
    POINT = "point"


class VoidEntry(Submission):
    """The market operator strikes out a mistaken entry on which nothing depends.

    With `valid_from` it strikes out only the version that starts on that day.
    """

    entry: EntryKind
    code: Code
    valid_from: Day | None = None


class EnteredVersion(Message):
    """A version as the operator entered it, of which the registry has heard every use."""

    kind: EntryKind
    code: str
    valid_from: date

    @property
    def key(self) -> str:
        return f"{self.kind}/{self.code}/{self.valid_from}"


class EntryUse(Message):
    """A stage tells the registry that something rests on a version, up to `through` at least."""

    kind: EntryKind
    code: str
    valid_from: date
    through: date
    used_by: str

    @property
    def key(self) -> str:
        return f"{self.kind}/{self.code}/{self.valid_from}"


class RequestTransfer(Submission):
    """Ask that `party` answer for `member` from a day on. Both must ask for the same.

    A member that names itself takes its responsibility back, and needs nobody's consent.
    """

    member: Code
    party: Code
    valid_from: Day


class TransferStatus(Message):
    """A transfer that one side has asked for, or that both have and is now in the register."""

    copy_for: str
    member: str
    party: str
    valid_from: date
    agreed: bool

    @property
    def key(self) -> str:
        return self.member

    @property
    def recipient(self) -> str:
        return self.copy_for


class Entry(Message):
    """All versions of one code, oldest first. One that has been voided has none."""

    code: str

    @property
    def key(self) -> str:
        return f"{type(self).__name__}/{self.code}"


class ParticipantEntry(Entry):
    """All versions of a participant, oldest first."""

    versions: tuple[Participant, ...]

    @property
    def recipient(self) -> str:
        return self.code


class UnitEntry(Entry):
    """All versions of a unit, oldest first."""

    versions: tuple[Unit, ...]


class MeteringPointEntry(Entry):
    """All versions of a metering point, oldest first, and those that they take the place of."""

    versions: tuple[MeteringPoint, ...]
    earlier: tuple[MeteringPoint, ...] | None = None


V = TypeVar("V", bound=Version)


def in_force(versions: Sequence[V], day: date) -> V | None:
    """The version that holds on a day."""
    for version in reversed(versions):
        if version.valid_from <= day:
            return version if version.valid_to is None or day <= version.valid_to else None
    return None
