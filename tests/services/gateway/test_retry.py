import pytest

from schemas.messages.parking import RetryParked
from tests.scene import Scene


@pytest.mark.parametrize("partition", [-1, 1])
def test_a_retry_for_a_partition_that_the_stage_lacks_is_refused(partition):
    scene = Scene().at("2025-06-16 09:00")
    answer = scene.refuse("no-such-stage", RetryParked, stage="invoicing", partition=partition)
    assert answer.reason == f"expected a partition from 0 to 0, got {partition}"
