"""Sound journals, and copies of them with one record changed."""

from functools import cache
from itertools import chain

from infra.audit import Journals, Row, audit
from infra.demo.month import DemoMonth
from infra.direct import DirectMarket
from infra.simulation._script import Author
from infra.simulation._setting import setting_of
from streams.catalogue import INPUTS, RESULTS
from tests.scene import rules


def journals_of(market, rulebook):
    rows = (
        Row(topic.name, 0, offset, message)
        for topic in dict.fromkeys((*INPUTS.values(), *RESULTS))
        for offset, message in enumerate(market.find(topic, ""))
    )
    return Journals(rulebook, rows, at_rest=True)


def violations(journals):
    return [f"{check}: {each.text}" for check, found in audit(journals).items() for each in found]


@cache
def demo():
    market = DirectMarket(rules())
    DemoMonth(market, rules(), 1, lambda _: None, days=1).play()
    return journals_of(market, rules())


@cache
def simulated(seed):
    author = Author(seed, setting_of(seed))
    author.write()
    return author.world.market.journals()


def first(topic, kind, fits=lambda _: True):
    """The last such record of the demo, or else of the first Moldovan seed that has one."""
    for journals in chain([demo()], map(simulated, range(0, 80, 2))):
        for row in reversed(journals.of(topic, kind)):
            if fits(row.message):
                return journals, row
    raise AssertionError(f"no market has such a {kind.__name__}")


def replaced(journals, old, *messages):
    rows = chain.from_iterable(
        [row._replace(message=each) for each in messages] if row is old else [row]
        for topic in journals.topics.values()
        for row in topic
    )
    return Journals(journals.rulebook, rows, at_rest=True)


def plus(record, path, amount=1):
    """With `amount` added to the number at a path, such as "lines.0.net_cents"."""
    if not path:
        return record + amount
    name, _, rest = path.partition(".")
    if isinstance(record, tuple):
        items = list(record)
        items[int(name)] = plus(items[int(name)], rest, amount)
        return tuple(items)
    return record.but(**{name: plus(getattr(record, name), rest, amount)})
