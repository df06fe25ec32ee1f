import pytest

from schemas.messages.base import Offset

OFFSET = Offset(topic="trades", partition=0, offset=7)


def test_a_copy_differs_only_in_the_fields_named():
    assert OFFSET.but(offset=8) == Offset(topic="trades", partition=0, offset=8)
    assert OFFSET.offset == 7


def test_a_copy_refuses_a_field_that_does_not_exist():
    with pytest.raises(TypeError, match="Offset has no field named ofset"):
        OFFSET.but(partition=1, ofset=8)
