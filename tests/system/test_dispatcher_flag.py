"""`rca run --dispatcher` and `--no-dispatcher`."""

import json

from tests.system.test_run_command import ONE_TRAIN, rca, written

NEEDS_A_RESET = "faults: [{kind: point-trailed, target: P1}]\n"


def test_the_flag_overrides_the_scenario(tmp_path):
    def arrived(simulated, flag):
        text = ONE_TRAIN.replace("tick_s: 1", f"tick_s: 1, dispatcher: {{simulated: {simulated}, reaction_s: 1}}")
        return json.loads(rca("run", written(tmp_path, text + NEEDS_A_RESET), flag, "--json").stdout)["trains_arrived"]

    assert (arrived("false", "--dispatcher"), arrived("true", "--no-dispatcher")) == (1, 0)
