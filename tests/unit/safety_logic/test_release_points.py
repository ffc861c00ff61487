"""A release point beyond the fouling point keeps a point locked for longer (X2Rail-1 D5.2, ENG-Generic-3)."""

import pytest
from tests.railways import LOOP, scenario
from tests.unit.safety_logic.bench import Bench

from rca_api.safety_logic.v1 import safety_logic_pb2 as pb


@pytest.mark.covers("ENG-Generic-3")
@pytest.mark.parametrize(("rear_m", "code"), [(79, pb.DPS_REJECT_CODE_DPS_OCCUPIED), (80, 0)])
def test_a_point_is_free_once_the_rear_has_passed_the_release_point_that_is_set(rear_m, code):
    layout = scenario(LOOP).model_dump(by_alias=True, exclude_defaults=True)["layout"]
    layout["nodes"][1]["release_m"] = 80
    bench = Bench({"layout": layout})
    bench.train("A", f"main {rear_m}-{rear_m + 100}")
    assert bench.ask_group("P1", "P1.right").reject_code == code
