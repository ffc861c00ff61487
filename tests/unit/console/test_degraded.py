"""The view in degraded operation: the services' alarms, drivers' calls, and trains that are made from others."""

from tests.railways import scenario
from tests.unit.console.test_view import Bench

from rca_api.simulator.v1.simulator_pb2 import InspectTrackRequest
from rca_api.topology.v1.topology_pb2 import Span
from rca_api.track_status.v1.track_status_pb2 import ClearUnknownAreaRequest, CreateUnknownAreaRequest
from rca_lab.judge import Judge
from rca_panel.view import View
from rca_runtime.in_process import run_in_process
from rca_scenario.build import build
from rca_scenario.load import EXAMPLES


class Watcher(Judge):
    """Keeps each row that a table has ever had."""

    def __init__(self, run):
        super().__init__(run)
        self.view, self.rows, self._version = View(run.configuration), [], 0

    def observe(self, entry):
        super().observe(entry)
        self.view.observe(entry)

    def finished(self):
        changes, self._version = self.view.changes(self._version), self.view.board.version
        self.rows += [(table, key, row) for table, rows in changes["tables"].items() for key, row in rows.items()]
        return super().finished()

    def ever(self, wanted):
        return [(key, row) for table, key, row in self.rows if table == wanted]


def watched(example, *changes):
    quick = "settings: {tick_s: 1, dispatcher: {reaction_s: 2}}"
    run = build(scenario((EXAMPLES / f"{example}.yaml").read_text(), quick, *changes))
    run_in_process(run, watcher := Watcher(run))
    assert watcher.result().passed
    end = watcher.view.changes()
    return watcher, end["tables"], [event["text"] for event in end["logs"]["events"]]


def test_a_shunting_move_shows_while_it_lasts_and_each_train_names_the_next():
    watcher, tables, events = watched("shunting")
    moves = [("Draw out", "shunting"), ("Draw out", None), ("Set back", "shunting"), ("Set back", None)]
    assert watcher.ever("spoken") == moves
    assert [bool(row) for name, row in watcher.ever("permissions") if name == "Draw out"] == [True, False]
    assert [active for _, active in watcher.ever("shunting")] == [True, None] * 2
    asked = [(row["matter"], row["about"]) for _, row in watcher.ever("alarms") if row and row["level"] == "request"]
    assert asked[:2] == [(matter, ("shunting", "East end")) for matter in ("shunting request", "shunting over")]
    assert {"In becomes Draw out", "Set shunting area East end (not active), by simulated dispatcher: done"} < {*events}
    assert events.count("Draw out may shunt") == 1
    assert (tables["plans"]["Out"]["madeFrom"], tables.get("alarms")) == (["Set back"], None)


def test_a_failed_train_is_a_call_until_a_locomotive_is_sent():
    only = "trains: [{id: R, type: unit, from: Mill, to: West, departure: 0}]"
    watcher, tables, events = watched("degraded", only, "faults: [{kind: train-failure, target: R}]")
    call, end = (row for key, row in watcher.ever("alarms") if key == "failure R")
    assert (call["matter"], call["about"], end) == ("call: failed", ("train", "R"), None)
    assert {"R rescue arrives at R", "R becomes R rescued"} < {*events}
    assert tables["plans"]["R rescued"]["towed"]


def test_an_inspection_is_offered_with_its_exact_track_until_it_is_used_or_old():
    def offered():
        return [row["track"] for row in bench.table("alarms").values() if row.get("matter") == "seen clear"]

    bench = Bench("{trains: [], settings: {mode: moving-block}, layout: {defaults: {train_detection: false}}}")
    bench.run_to(1)
    tracks = [[Span(edge_id=edge, low_mm=100_049, high_mm=200_051)] for edge in ("main", "loop")]
    bench.host.publish(CreateUnknownAreaRequest(request_id="area", area={"id": "works", "area": tracks[0]}))
    for track in tracks:
        bench.host.publish(InspectTrackRequest(request_id=track[0].edge_id, track=track))
    bench.run_to(62)
    assert [span[1:] for (span,) in offered()] == [(100.049, 200.051)] * 2
    bench.host.publish(ClearUnknownAreaRequest(request_id="first", track=tracks[0]))
    bench.host.publish(
        ClearUnknownAreaRequest(request_id="second", track=tracks[0], order={"confirms_request_id": "first"})
    )
    assert len(offered()) == 1
    bench.run_to(183)
    assert offered() == []
