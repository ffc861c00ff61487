"""The existence check of a permission request (RCA.Doc.62 5.6.6)."""

import pytest
from tests.unit.safety_logic.bench import Bench

from rca_api.safety_logic.v1 import safety_logic_pb2 as pb


@pytest.mark.covers("MP-existence")
@pytest.mark.parametrize(
    ("train", "extent", "code"),
    [
        ("A", "west 100-500", 0),
        ("B", "west 100-500", pb.PERMISSION_REJECT_CODE_INCONSISTENT_WITH_MOB),
        ("A", "west 100-400, nowhere 0-100", pb.PERMISSION_REJECT_CODE_INVALID_TOPOLOGY),
    ],
)
def test_a_request_for_a_train_or_track_that_does_not_exist_is_refused(train, extent, code):
    bench = Bench()
    bench.train("A", "west 100-200")
    assert bench.ask(train, extent, "west 500-525").reject_code == code
