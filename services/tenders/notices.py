"""Announcing, extending and cancelling a tender (ANRE 283/2020, annex 1, points 26-42, 61, 63)."""

from collections.abc import Iterator
from datetime import date

from schemas.calendar import ONE_DAY, instant_text
from schemas.messages.base import Message, NewDay
from schemas.messages.tender_results import AwardStatus, Tender, TenderAward, TenderStatus, WonBid
from schemas.messages.tenders import (
    AnnounceTender,
    CancelTender,
    ClarifyTender,
    ExtendTender,
    TenderTerms,
)
from schemas.rulebooks.sections import TenderRules
from schemas.units import divide, mw_text
from services.tenders.lists import require_buyer
from services.tenders.products import longer_than
from services.tenders.state import TenderState

MAX_YEARS = 30
MAX_CLARIFICATIONS = 500
ENDED = (TenderStatus.CONCLUDED, TenderStatus.CANCELLED)
RUNNING = tuple(status for status in TenderStatus if status not in ENDED)


def announce(state: TenderState, request: AnnounceTender) -> Iterator[Message]:
    today, buyer, terms = state.day_of(request), request.participant, request.terms
    rules = state.rulebook.on(today).tenders
    require_buyer(state, buyer, today, "participant")
    tender = Tender(
        buyer=buyer,
        tender_id=request.tender_id,
        announced_on=today,
        terms=terms,
        status=TenderStatus.SEALED,
    )
    if tender.key in state.tenders:
        raise rules.error("id-in-use", f"there is a tender {tender.key} already", "tender_id")
    _check_product(terms, rules)
    if terms.closes_ms <= (earliest := max(terms.opens_ms, request.received_ms)):
        reason = f"expected a deadline after {instant_text(earliest)}"
        raise rules.error("short-notice", reason, "terms.closes_ms")
    if not terms.repeats:
        _check_notice(state, terms, today)
    elif getattr(state.tenders.get(f"{buyer}/{terms.repeats}"), "status", "") != "cancelled":
        reason = f"{buyer} has no cancelled tender {terms.repeats!r}"
        raise rules.error("not-cancelled", reason, "terms.repeats")
    _check_deadline(state, tender, "terms.closes_ms")
    return state.publish(tender)


def _check_product(terms: TenderTerms, rules: TenderRules) -> None:
    if not terms.first_day <= terms.last_day <= terms.first_day + MAX_YEARS * 366 * ONE_DAY:
        reason = f"expected a day up to {MAX_YEARS} years after the first, got {terms.last_day}"
        raise rules.error("no-such-period", reason, "terms.last_day")
    if terms.power_kw and not fits(terms, terms.power_kw):
        reason = f"expected the minimum and whole steps to make {mw_text(terms.power_kw)} MW"
        raise rules.error("wrong-quantity", reason, "terms.power_kw")


def fits(terms: TenderTerms, power_kw: int) -> bool:
    """Whether it is the minimum and whole steps, and no more than is sought (point 32)."""
    least_kw = terms.minimum_kw or 0
    within = least_kw <= power_kw <= (terms.power_kw or power_kw)
    return within and (power_kw - least_kw) % terms.step_kw == 0


def _check_notice(state: TenderState, terms: TenderTerms, today: date) -> None:
    """Refuse a tender that gives too little notice (point 29).

    A repeat may be quicker (point 42).
    """
    rules = state.rulebook.on(today)
    days = rules.tenders.short_notice_working_days
    if longer_than(terms, 1):
        days = rules.tenders.long_notice_working_days
    if state.rulebook.day_of(terms.closes_ms) < (earliest := rules.working_days.shift(today, days)):
        reason = f"expected {days} working days for offers, until {earliest} or later"
        raise rules.tenders.error("short-notice", reason, "terms.closes_ms")


def last_signing_day(state: TenderState, terms: TenderTerms) -> date:
    """The last day on which an award can be signed.

    A contract is registered some working days before it delivers (ANRE 283/2020, point 33).
    """
    rules = state.rulebook.on(terms.first_day)
    return rules.working_days.shift(terms.first_day, -rules.bilateral.notice_working_days)


def _check_deadline(state: TenderState, tender: Tender, field: str) -> None:
    terms, rules = tender.terms, state.rules(tender)
    closes_on = state.rulebook.day_of(terms.closes_ms)
    if closes_on > (latest := last_signing_day(state, terms)):
        reason = f"contracts from {terms.first_day} must be registered by {latest}, not {closes_on}"
        raise rules.error("too-late", reason, field)
    if terms.contracts_expire and longer_than(terms, 1) and not terms.repeats:
        latest = terms.contracts_expire - rules.days_before_expiry * ONE_DAY
        if closes_on > latest:
            reason = f"offers must close by {latest}, before the contracts expire, not {closes_on}"
            raise rules.error("short-notice", reason, field)


def extend(state: TenderState, request: ExtendTender) -> Iterator[Message]:
    """Move a tender's closing time (point 40).

    The offers are still sealed, so it gives nobody an advantage.
    """
    tender = state.tender(request, TenderStatus.SEALED)
    if request.closes_ms <= (earliest := max(tender.terms.closes_ms, request.received_ms)):
        reason = f"expected a deadline after {instant_text(earliest)}"
        raise state.rules(tender).error("short-notice", reason, "closes_ms")
    tender = tender.but(terms=tender.terms.but(closes_ms=request.closes_ms))
    _check_deadline(state, tender, "closes_ms")
    return state.publish(tender)


def clarify(state: TenderState, request: ClarifyTender) -> Iterator[Message]:
    tender = state.tender(request, *RUNNING)
    if len(tender.clarifications) == MAX_CLARIFICATIONS:
        reason = f"expected at most {MAX_CLARIFICATIONS} clarifications"
        raise state.rules(tender).error("too-many", reason, "text")
    return state.publish(tender.but(clarifications=(*tender.clarifications, request.text)))


def cancel(state: TenderState, request: CancelTender) -> Iterator[Message]:
    """Cancel a tender (points 41(5) and 63)."""
    return end(state, state.tender(request, *RUNNING), request.reason)


def end(state: TenderState, tender: Tender, reason: str) -> Iterator[Message]:
    """Signed contracts bind (point 59) and are published (point 60). With none it is cancelled."""
    won: list[WonBid] = []
    for award in state.awards.under(tender.key):
        if award.status is AwardStatus.SIGNED:
            won += award.bids
        else:
            yield from to_both(award.but(status=AwardStatus.VOID))
    ended = tender.but(status=TenderStatus.CANCELLED, reason=reason)
    if power_kw := sum(each.power_kw for each in won):
        cost = sum(each.offer.converted_cents * each.power_kw for each in won)
        ended = ended.but(
            status=TenderStatus.CONCLUDED,
            power_kw=power_kw,
            energy_wh=sum(each.energy_wh for each in won),
            mean_price_cents=divide(cost, power_kw),
        )
    yield from state.publish(ended, [(each.offer, each.power_kw) for each in won])
    state.forget_offers(tender.key)


def to_both(award: TenderAward) -> list[TenderAward]:
    return [award.but(copy_for=code) for code in (award.buyer, award.seller)]


def pass_day(state: TenderState, news: NewDay) -> Iterator[Message]:
    for _, tender in sorted(state.tenders.items()):
        if tender.status in RUNNING and last_signing_day(state, tender.terms) < news.today:
            yield from end(state, tender, "it is too late to register a contract")
    state.tenders.discard(lambda tender: tender.terms.last_day < news.today)
