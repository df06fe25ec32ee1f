from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.units import divide, mwh_text, share_out, value_of


@given(st.integers(-(10**12), 10**12), st.sampled_from([1, 2, 4, 10, 1000, 10**6]))
def test_division_rounds_halves_away_from_zero(numerator, denominator):
    expected = (Decimal(numerator) / denominator).quantize(1, ROUND_HALF_UP)
    assert divide(numerator, denominator) == expected


@given(
    st.integers(-(10**9), 10**9),
    st.dictionaries(st.text("ABC", max_size=3), st.integers(1, 10**6), min_size=1),
)
def test_shares_add_up_and_each_is_within_a_unit_of_its_proportion(total, weights):
    shares = share_out(total, weights)
    assert sum(shares.values()) == total
    for key, share in shares.items():
        assert abs(share - Fraction(total * weights[key], sum(weights.values()))) < 1


def test_the_largest_remainder_gets_the_spare_unit():
    assert share_out(10, {"A": 1, "B": 2, "C": 4}) == {"A": 1, "B": 3, "C": 6}


def test_nothing_can_be_shared_among_nobody():
    with pytest.raises(ValueError, match="weights sum to 0"):
        share_out(1, {"A": 0})


def test_half_a_cent_is_a_cent_whoever_pays():
    assert (value_of(1, 500_000), value_of(1, -500_000), value_of(1, 499_999)) == (1, -1, 0)


def test_energy_is_written_without_loss():
    assert (mwh_text(1_500_000), mwh_text(-250)) == ("1.500", "-0.000250")
