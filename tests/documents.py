"""ENTSO-E's schemas and examples, where a copy lies beside the repository."""

from functools import cache
from pathlib import Path

import pytest
from lxml import etree

ENTSOE = Path(__file__).parents[2] / "shared" / "data" / "entsoe"


def entsoe_file(pattern):
    if not ENTSOE.is_dir():
        pytest.skip(f"needs ENTSO-E's files in {ENTSOE}")
    [path] = ENTSOE.glob(pattern)
    return path


def example(name):
    return entsoe_file(f"examples/**/{name}").read_bytes()


@cache
def _schema(name):
    return etree.XMLSchema(etree.parse(entsoe_file(f"xsd/*{name}.xsd")))


def assert_valid(content, schema):
    """`schema` ends the XSD's file name, as acknowledgement_v8_1 does."""
    _schema(schema).assertValid(etree.fromstring(content))
