"""Forms, and the requests that are made from them."""

import pytest
from tests.railways import LOOP, YARD, scenario

from rca_api.dispatch.v1.dispatch_pb2 import Alarm, AlarmKind
from rca_api.onboard.v1.onboard_pb2 import DriverCall, Topic
from rca_api.simulator.v1.simulator_pb2 import FaultKind
from rca_api.subjects import commands
from rca_console.forms import forms
from rca_console.orders import BadOrder, Orders
from rca_panel.answers import answer
from rca_panel.notation import word
from rca_runtime.in_process import InProcessHost
from rca_scenario.build import build

TRACK = [{"edge_id": "east", "low_mm": 100_000, "high_mm": 300_000, "direction": "DIRECTION_UP"}]
NAMES = {"point": "J", "element": "J", "zone": "Z", "train": "T", "vehicle": "V", "area": "A"}


class Bench:
    def __init__(self, text):
        run = build(scenario(text, {"settings": {"tick_s": 1}}))
        self.orders = Orders(run.configuration, [])
        self.host = InProcessHost(run.configuration)
        self.given = 0
        for _, command in run.script:
            self.host.publish(command)
        self.wait(5)

    def wait(self, ticks):
        for _ in range(ticks):
            self.host.tick()

    def give(self, name, given):
        request = self.orders.request(name, given, self.host.now_ms)
        self.given += 1
        request.request_id = str(self.given)
        [response] = [
            entry for entry in self.host.publish(request) if type(entry) is commands()[type(request)].response
        ]
        return answer(response)


def test_every_command_with_an_order_and_every_fault_has_a_form():
    offered = forms(["unit"])
    with_order = {kind.DESCRIPTOR.name for kind in commands() if "order" in kind.DESCRIPTOR.fields_by_name}
    assert {f"{form['command']}Request" for form in offered if form["group"] == "dispatcher"} == with_order
    live_faults = [kind for kind in FaultKind.keys()[1:] if not kind.startswith("FAULT_KIND_SERVICE_")]
    assert [form["fixed"]["kind"] for form in offered if form["group"] == "faults"] == live_faults
    assert [form["title"] for form in offered if not form["hint"]] == []


def test_every_alarm_and_call_that_a_command_answers_has_an_offer_that_fits_its_form():
    alarms = {word(Alarm(kind=kind), "kind") for kind in AlarmKind.values()[1:]}
    calls = {f"call: {word(DriverCall(topic=topic), 'topic')}" for topic in Topic.values()[1:]}
    answered = set()
    for form in forms([]):
        for offer in form.get("offers", ()):
            assert set(offer["values"] or ()) <= {".".join(field["path"]) for field in form["fields"]}
            answered.update(offer["matters"])
    assert (alarms | calls) - answered == {
        "deadlock",
        "call: whole",
        "call: parted",
        "call: repaired",
        "call: under way",
    }
    assert answered - alarms - calls == {"unknown track", "seen clear"}


@pytest.mark.parametrize("form", [form for form in forms([]) if form["group"] != "timetable"], ids=lambda f: f["title"])
def test_a_form_that_is_filled_in_gives_a_request_that_its_service_decides(form):
    given = dict(form.get("fixed", {}))
    for field in form["fields"]:
        message = given
        for name in field["path"][:-1]:
            message = message.setdefault(name, {})
        values = {"text": NAMES.get(field.get("names"), "new"), "number": 2, "flag": True, "track": TRACK, "json": []}
        message[field["path"][-1]] = field["choices"][-1] if field["type"] == "choice" else values[field["type"]]
    outcome, reason = Bench(YARD).give(form["command"], given)
    assert outcome == "done" or (outcome in ("needs confirmation", "refused") and reason)


def test_a_point_and_a_derailer_go_where_they_are_asked_to():
    bench = Bench(YARD)
    for group, lie in (("J", "right"), ("J", "left"), ("D", "removed"), ("D", "applied")):
        assert bench.give("SetDpsGroup", {"group_id": group, "lie": lie}) == ("done", "")
        bench.wait(10)
        elements = bench.host.cores["object-controller"].state().elements
        assert [word(element, "lie") for element in elements if element.element_id == group] == [lie]


def test_an_added_train_appears_when_it_was_asked_to():
    bench = Bench(LOOP)
    wish = {"id": "N", "type": bench.orders.type_names[0], "from": "W", "to": "E", "stops": ["Mid"], "in_s": 10}
    assert bench.give("AddTrain", wish) == ("done", "")
    assert bench.give("AddTrain", wish) == ("refused", "there is already a train N")
    for ticks, count in ((8, 0), (4, 1)):
        bench.wait(ticks)
        assert len(bench.host.cores["simulator"].state().truth.vehicles) == count


@pytest.mark.parametrize(
    ("name", "given", "reason"),
    [
        ("SetPermission", {}, "no command 'SetPermission'"),
        ("SetDpsGroup", {"group_id": ["P1"]}, "no point or derailer"),
        ("SetDpsGroup", {"group_id": "P1", "lie": "applied"}, "expected left or right"),
        ("InjectFault", {"kind": "gremlins"}, "gremlins"),
        ("OverrideTtd", {"ttd_id": 7}, "ttd_id"),
        ("SetRestriction", {"restriction": 7}, "restriction"),
        ("AddTrain", {"id": "N"}, "type: Field required"),
        ("AddTrain", {"id": "N", "type": "multiple unit", "from": "W", "to": "W"}, "no path"),
    ],
)
def test_a_bad_order_is_refused_in_words(name, given, reason):
    with pytest.raises(BadOrder, match=reason):
        Orders(build(scenario(LOOP)).configuration, []).request(name, given, 0)
