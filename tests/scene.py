"""A market to act in, with the stages called directly or running on Kafka."""

from datetime import date, datetime
from decimal import Decimal
from itertools import count

from infra.direct import DirectMarket
from infra.invented import invented_eic, registration
from schemas.calendar import instant_of, time_zone
from schemas.messages.base import SetClock
from schemas.messages.registry import MeteringPoint, RegisterMeteringPoint, RegisterUnit, Role, Unit
from schemas.messages.standing import PostGuarantee
from schemas.messages.terms import Market
from schemas.rulebooks.rulebook import load_rulebook
from streams.catalogue import outbox
from streams.client import latest

DAY = date(2025, 6, 17)
LONG_AGO = date(2020, 1, 1)


def cents(amount):
    return int(Decimal(str(amount)) * 100)


def kw(megawatts):
    return int(Decimal(str(megawatts)) * 1000)


def wh(megawatt_hours):
    return int(Decimal(str(megawatt_hours)) * 1_000_000)


def rules(name="moldova", **sections):
    return load_rulebook(name).with_values("the test", sections)


class Scene:
    def __init__(self, rulebook=None, market=None):
        self.rulebook = rulebook or rules()
        self.market = market or DirectMarket(self.rulebook)
        self._ids = count(1)

    def instant(self, local_time):
        """'2025-06-16 12:00' on the market's wall clock."""
        zone = time_zone(self.rulebook.on(DAY).market.time_zone)
        return instant_of(datetime.fromisoformat(local_time).replace(tzinfo=zone))

    def at(self, local_time):
        self.accept(SetClock, to_ms=self.instant(local_time))
        return self

    def make(self, kind, sender="", **fields):
        return kind(**{"submission_id": f"s{next(self._ids)}", "sender": sender, **fields})

    def submit(self, kind, sender="", **fields):
        return self.market.submit([self.make(kind, sender, **fields)])[0]

    def accept(self, kind, sender="", **fields):
        answer = self.submit(kind, sender, **fields)
        assert answer.accepted, answer
        return answer

    def refuse(self, code, kind, sender="", **fields):
        answer = self.submit(kind, sender, **fields)
        assert (answer.accepted, answer.code) == (False, code), answer
        return answer

    def join(self, *codes, role=Role.TRADER, party=None, guarantee=10**12):
        """Register participants, with ample guarantees unless told otherwise."""
        for code in codes:
            version = registration(code, LONG_AGO, role, party=party)
            self.accept(type(version), version=version.version)
            for market in Market if guarantee else ():
                self.accept(PostGuarantee, participant=code, market=market, amount_cents=guarantee)
        return self

    def unit(self, code, owner, megawatts, **fields):
        eic = invented_eic("W", code)
        unit = Unit(
            code=code,
            valid_from=LONG_AGO,
            owner=owner,
            eic=eic,
            installed_kw=kw(megawatts),
            **fields,
        )
        self.accept(RegisterUnit, version=unit)

    def point(self, code, owner, grid_operator, valid_from=LONG_AGO, **fields):
        point = MeteringPoint(
            code=code, valid_from=valid_from, owner=owner, grid_operator=grid_operator, **fields
        )
        self.accept(RegisterMeteringPoint, version=point)

    def read(self, topic, kind=None):
        return self.market.read(topic, kind or topic.messages[0])

    def latest(self, topic, kind=None):
        return latest(self.read(topic, kind))

    def mail(self, participant, kind):
        return self.market.read(outbox(participant), kind)
