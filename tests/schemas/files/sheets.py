"""Reading an upload in a test, and what it holds in the units that people use."""

from decimal import Decimal

import pytest

from schemas.errors import InputError
from schemas.files.uploads import FORMS
from tests.scene import rules

RULES = {name: rules(name) for name in ("moldova", "romania", "romania-2025")}


def read(kind, content, market="moldova", **stated):
    content = content.encode() if isinstance(content, str) else content
    return FORMS[kind].read("f", content, RULES[market], stated)


def refusal(kind, content, market="moldova", **stated):
    with pytest.raises(InputError) as caught:
        read(kind, content, market, **stated)
    return str(caught.value)


def parts(upload):
    return [part for batch in upload.batches for part in batch.parts]


def kwh(content, market="moldova", **stated):
    """By month and day, and interval."""
    return {
        (f"{part.day:%m-%d}", number): Decimal(wh) / 1000
        for part in parts(read("readings", content, market, **stated))
        for number, wh in enumerate(part.energy_wh, part.first_interval)
    }


def steps(content, market="moldova", **stated):
    return [
        (part.side, step.interval, step.price_cents / 100, step.power_kw / 1000)
        for part in parts(read("day-ahead-offers", content, market, **stated))
        for step in part.steps
    ]


def blocks(content, market="moldova"):
    return [
        (block.order_id, block.price_cents / 100, [leg.interval for leg in block.legs])
        for part in parts(read("day-ahead-offers", content, market))
        for block in part.blocks
    ]


def sheet(header, rows):
    return "\n".join([header, *rows]) + "\n"
