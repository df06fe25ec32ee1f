"""The register, admissions, guarantees and suspensions."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from infra.invented import invented_eic, registration
from infra.simulation._cast import CENTRAL, PRODUCERS, REGULATED, TRADERS, TSO
from infra.simulation._moves._move import move
from infra.simulation._world import REASON, World
from schemas.calendar import HOUR, ONE_DAY, days_of, month_of
from schemas.messages import registrations, registry
from schemas.messages.access import SetAccess
from schemas.messages.base import Submission
from schemas.messages.emergency import MARKETS, MarketSuspension, SuspendMarkets
from schemas.messages.people import DecideApproval, IssueToken, RevokeToken, TokenRights
from schemas.messages.priority_group import FormPriorityGroup
from schemas.messages.registrations import Registration
from schemas.messages.registry import EntryKind, Role
from schemas.messages.standing import PostGuarantee, SetSuspension
from schemas.messages.terms import MARKET_OPERATOR, Admission, Market, Product

_NEW = "NEWCOMER"


def _keeper(admission: Admission) -> str:
    return "" if admission in (Admission.DAY_AHEAD, Admission.INTRADAY) else TSO


@move(registry.RegisterParticipant, before=2, during=1)
def enter_participant(world: World) -> Iterator[Submission]:
    """A newcomer, or a version that waits for its day."""
    day = world.later_day()
    if known := world.register.participant(world.one(*TRADERS, _NEW, _NEW, _NEW), day):
        change: Any = world.one({"name": "Renamed"}, {"reverse_charge": not known.reverse_charge})
        yield world.make(registry.RegisterParticipant, version=known.but(valid_from=day, **change))
    else:
        entry = registration(_NEW, world.today, Role.TRADER, party=world.one(None, "CITY"))
        yield entry.but(must_apply=tuple(world.some(list(Admission), 2)))


@move(registry.RegisterUnit, before=1, during=0.7)
def enter_unit(world: World) -> Iterator[Submission]:
    day = world.later_day()
    unit = world.unit(day)
    changes: list[dict[str, Any]] = [
        {"code": "SPARE", "eic": invented_eic("W", "SPARE"), "group": None, "priority": False},
        {"installed_kw": unit.installed_kw * 2},
        {"group": world.one(None, "VALLEY")},
        {"owner": world.one(*PRODUCERS)},
        {"products": tuple(world.some(list(Product), 3))},
    ]
    yield world.make(registry.RegisterUnit, version=unit.but(valid_from=day, **world.one(*changes)))


@move(registry.RegisterMeteringPoint, before=0.7, during=0.7, after=0.3)
def enter_point(world: World) -> Iterator[Submission]:
    """A consumer changes its supplier, a test ends, or a forgotten meter is dated back."""
    point = world.register.points[world.one("HOMES", "STORE")].versions[0]
    changes: dict[str, Any] = {"valid_from": min(world.later_day(), world.days[-1])}
    changes |= world.one({"owner": world.one(*TRADERS)}, {"under_test": not point.under_test})
    if world.chance(0.4):
        changes = {"code": "FORGOTTEN", "valid_from": world.one(*world.days)}
    version = point.but(**changes)
    yield world.make(
        registry.RegisterMeteringPoint, version=version, into_settled_month=world.chance(0.7)
    )


@move(registry.VoidEntry, before=0.7, during=0.5, after=0.2)
def void(world: World) -> Iterator[Submission]:
    slips = [
        (EntryKind.PARTICIPANT, _NEW),
        (EntryKind.UNIT, "SPARE"),
        (EntryKind.POINT, "FORGOTTEN"),
    ]
    ready: list[tuple[EntryKind, str, date | None]] = [
        (kind, code, None) for kind, code in slips if code in world.register.entries(kind)
    ]
    for kind in EntryKind:
        later = (v for entry in world.register.entries(kind).values() for v in entry.versions[1:])
        ready += [(kind, version.code, version.valid_from) for version in later]
    kind, code, day = world.pick(ready, (EntryKind.PARTICIPANT, _NEW, None))
    yield world.make(registry.VoidEntry, entry=kind, code=code, valid_from=day)


@move(registry.RequestTransfer, before=1.5, during=2.5, after=0.5)
def transfer(world: World) -> Iterator[Submission]:
    member = world.one(*["MEMBER", "COAL", "RIVER", "TRADER"] * 4, REGULATED, TSO)
    party, day = world.one("CITY", "COAL", "TRADER", member), world.later_day()
    if world.chance(0.3) and (known := world.register.participant(member, day + ONE_DAY)):
        waiting = known.but(valid_from=day + ONE_DAY, name="Renamed")
        yield world.make(registry.RegisterParticipant, version=waiting)
    for sender in dict.fromkeys((member, party)):
        yield world.make(
            registry.RequestTransfer, sender, member=member, party=party, valid_from=day
        )


@move(FormPriorityGroup, before=0.7, during=0.2)
def form_priority_group(world: World) -> Iterator[Submission]:
    yield world.make(FormPriorityGroup, TSO, central_supplier=CENTRAL, valid_from=world.later_day())


@move(PostGuarantee, during=5, after=0.5)
def post_guarantee(world: World) -> Iterator[Submission]:
    """Often to a cent more or less than is in use."""
    states: Any = world.market.states
    market = world.one(*Market)
    statuses = [states[market.party.lower(), 0].standings.status(code) for code in TRADERS]
    in_use = [each for each in statuses if each.used_cents or each.reserved_cents]
    status = world.one(*in_use, world.one(*statuses))
    owner = status.participant
    edges = (status.used_cents, status.used_cents + status.reserved_cents)
    cents = world.one(0, 10**12, world.one(*edges) + world.one(-1, 0, 1, 10**5, 10**6))
    yield world.make(PostGuarantee, participant=owner, market=market, amount_cents=max(0, cents))


@move(registrations.PostBalancingGuarantee, before=1, during=0.7, after=2)
def post_balancing_guarantee(world: World) -> Iterator[Submission]:
    terms = {
        "amount_cents": world.random.randrange(10**7),
        "size_limit_kw": world.one(None, None, world.power(90_000)),
    }
    yield world.make(registrations.PostBalancingGuarantee, TSO, holder=world.one(*TRADERS), **terms)


def _to_suspend(world: World, *admissions: Admission) -> tuple[str, Admission, dict[str, Any]]:
    """Most suspensions are lifted again."""
    held = [
        e
        for e in world.market.latest(Registration)
        if e.status == "suspended" and e.admission in admissions
    ]
    if held and world.chance(0.8):
        return held[0].holder, held[0].admission, {"suspended": False, "reason": REASON}
    world.expect(world.chance(0.25))
    terms = {"suspended": True, "reason": REASON, "remedy_by": world.one(None, world.today)}
    return world.one(*PRODUCERS, "CITY"), world.one(*admissions), terms


@move(SetSuspension, before=0.5, during=3)
def suspend(world: World) -> Iterator[Submission]:
    holder, admission, terms = _to_suspend(world, Admission.DAY_AHEAD, Admission.INTRADAY)
    yield world.make(SetSuspension, participant=holder, market=Market(admission), **terms)


@move(registrations.SuspendProvider, before=0.5, during=4)
def suspend_provider(world: World) -> Iterator[Submission]:
    holder, _, terms = _to_suspend(world, Admission.BALANCING)
    yield world.make(registrations.SuspendProvider, TSO, holder=holder, **terms)


@move(SuspendMarkets, during=4)
def suspend_markets(world: World) -> Iterator[Submission]:
    closed = [each.market for each in world.market.latest(MarketSuspension) if each.suspended]
    world.expect(closed or world.chance(0.02))
    markets = closed or world.some(MARKETS, 3)
    yield world.make(SuspendMarkets, suspended=not closed, decision=REASON, markets=markets)


def _registration(world: World, *statuses: str) -> tuple[str, Admission]:
    found = world.seen(Registration, lambda each: each.status in statuses)
    return (found.holder, found.admission) if found else ("MEMBER", Admission.RESPONSIBILITY)


@move(registrations.ApplyForAdmission, before=2, after=0.5)
def apply(world: World) -> Iterator[Submission]:
    holder, admission = _registration(world, "not_admitted", "closed")
    yield world.make(registrations.ApplyForAdmission, holder, admission=admission, dossier=REASON)


@move(registrations.DecideAdmission, before=3, during=0.5, after=1)
def decide(world: World) -> Iterator[Submission]:
    holder, admission = _registration(world, "applied")
    contract = {
        "contract_from": world.one(None, world.today, world.later_day()),
        "contract_number": world.one("", "7"),
    }
    fields = {"holder": holder, "admission": admission, "reason": REASON}
    yield world.make(registrations.DecideAdmission, _keeper(admission), **fields, **contract)


@move(registrations.WithdrawAdmission, before=0.5, during=0.1, after=0.5)
def withdraw(world: World) -> Iterator[Submission]:
    admission = world.one(*Admission)
    day = max(world.days[-1], world.today + 10 * ONE_DAY)
    if admission is Admission.RESPONSIBILITY:
        day = days_of(month_of(max(world.days[0], world.today)))[-1] + ONE_DAY
    yield world.make(
        registrations.WithdrawAdmission, world.one(*TRADERS), admission=admission, effective_on=day
    )


@move(registrations.RevokeAdmission, before=0.15, during=0.2, after=0.4)
def revoke(world: World) -> Iterator[Submission]:
    holder, admission = world.one(*TRADERS), world.one(*Admission)
    ground = world.one(*registrations.RevocationGround)
    if world.chance(0.3):
        (holder, admission), ground = _registration(world, "suspended"), ground.NOT_REMEDIED
    fields = {"holder": holder, "admission": admission, "ground": ground, "reason": REASON}
    yield world.make(registrations.RevokeAdmission, _keeper(admission), **fields)


@move(SetAccess, before=0.3, after=0.2)
def set_access(world: World) -> Iterator[Submission]:
    holder = world.one("COAL", "REGULATOR", MARKET_OPERATOR)
    yield world.make(
        SetAccess, holder=holder, revoked=world.chance(0.5), regulator=holder != "COAL"
    )


@move(IssueToken, before=0.2, after=0.1)
def issue_token(world: World) -> Iterator[Submission]:
    terms = {"rights": world.one(*TokenRights), "expires_ms": world.now + world.one(0, 99) * HOUR}
    yield world.make(IssueToken, "COAL", person=world.one("desk", "robot"), **terms)


@move(RevokeToken, before=0.1, after=0.1)
def revoke_token(world: World) -> Iterator[Submission]:
    yield world.make(RevokeToken, "COAL", person=world.one("desk", "robot"))


@move(DecideApproval, after=0.1)
def decide_approval(world: World) -> Iterator[Submission]:
    """Decide a request that does not exist: no submission needs approval in the simulation."""
    yield world.make(DecideApproval, request_id="none", approved=world.chance(0.5))
