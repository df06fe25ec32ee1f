"""fields.toml against the messages. An entry that is missing fails `generate` and test_avro."""

import json
from typing import Annotated

from pydantic import TypeAdapter

from schemas.avro import published
from schemas.avro.descriptions import describe, entries, entry_for, records_in
from schemas.messages import MESSAGES

FIELDS = [(r, name) for r in records_in(*MESSAGES.values()).values() for name in r.model_fields]


def test_every_entry_describes_some_field():
    assert entries().keys() - {entry_for(*field) for field in FIELDS} == set()


def test_every_example_is_a_value_that_its_field_takes():
    seen, wrong = set(), []
    for record, name in FIELDS:
        info, example = record.model_fields[name], describe(record, name).example
        if example is not None and (case := repr((info, example))) not in seen:
            seen.add(case)
            kind = Annotated[info.annotation, *info.metadata] if info.metadata else info.annotation
            try:
                TypeAdapter(kind).validate_json(json.dumps(example), strict=True)
            except ValueError:
                wrong.append(f"{record.__name__}.{name}")
    assert wrong == []
    assert len(seen) > 300


def test_a_schema_has_the_unit_and_the_example():
    docs = {field["name"]: field["doc"] for field in published()["PlaceOrder"][-1]["fields"]}
    assert docs["price_cents"].endswith("Unit: cents per MWh. Example: 145050.")
    assert docs["power_kw"].endswith("Unit: kW. Example: 2500.")
    assert docs["side"].endswith('Example: "buy".')
