"""A stored run's notes for one reader: a participant, or else the system operator."""

from datetime import date

from infra.archive import Archive
from schemas.errors import InputError
from schemas.files.notes.forms import Note, Words
from schemas.messages.terms import SYSTEM_OPERATOR
from services.settlement.notes import Forms

_FACTS = (
    Words("Delivery", "Data livrării"),
    Words("Participant", "Participant"),
    Words("Run", "Numărul rulării"),
    Words("Day of the run", "Data rulării"),
)
_MONTHLY = frozenset({3, 8, 9, 11, 12, 13, 14, 15})


def notes_of(
    archive: Archive,
    month: str,
    participant: str | None,
    run: int | None = None,
    annex: int | None = None,
    day: date | None = None,
) -> list[Note]:
    """The reader's own notes and then the public ones. `day` narrows those by interval."""
    stored = archive.repeat(month, run)
    settled = stored.settled
    if participant and participant not in settled.accounts:
        raise InputError(f"{participant!r} has no statement in run {stored.run.key}")
    if day and day not in settled.days:
        raise InputError(f"expected a day that run {stored.run.key} has settled, got {day}")
    days = [day] if day else sorted(settled.days)
    forms = Forms(stored.run, stored.rulebook, stored.days, settled, days)
    own = forms.of_participant(participant) if participant else forms.of_operator()
    known, reader = dict(sorted(own.items())) | forms.public(), participant or SYSTEM_OPERATOR
    if annex is not None and annex not in known:
        annexes = ", ".join(map(str, sorted(known)))
        raise InputError(f"expected one of {reader}'s annexes {annexes}, got {annex}")
    issued_on = stored.rulebook.day_of(stored.run.issued_ms)
    currency = stored.rulebook.on(max(settled.places)).market.currency

    def note(number: int) -> Note:
        period = month if number in _MONTHLY or not day else day
        facts = period, reader if number in own else SYSTEM_OPERATOR, stored.run.run, issued_on
        return Note(
            number, tuple(zip(_FACTS, map(str, facts), strict=True)), currency, known[number]()
        )

    return [note(number) for number in known if annex in (None, number)]
