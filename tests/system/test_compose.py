"""The compose system with a three-node cluster and TLS, under faults, on a paced clock.

Starting it is the dear part, so CI gives one run all three faults. With RCA_LONG=1 each has a run of its own too.
test_supplier.py runs the system with one broker and no TLS.
"""

import json
import os
import re
from pathlib import Path
from uuid import uuid4

import pytest
from tests.system.containers import compose_system, our_image, output

from rca_api.subjects import SERVICES, streams

SCENARIO = Path(__file__).with_name("two_trains.yaml")
NODES = {"nats-1": "nats", "nats-2": "nats-2", "nats-3": "nats-3"}


def get(compose, service, address, path, method="GET", headers=()):
    """From inside a container, with none of our imports, which are slow."""
    asking = (
        f"c = h.HTTPConnection({address!r}, timeout=30); c.request({method!r}, {path!r}, headers={dict(headers)!r})"
    )
    return compose.python(service, f"import http.client as h; {asking}; print(c.getresponse().read().decode())")


def stream_details(compose, node):
    accounts = json.loads(get(compose, node, "127.0.0.1:8222", "/jsz?streams=true&config=true"))["account_details"]
    return {stream["name"]: stream for account in accounts for stream in account.get("stream_detail", ())}


def metric(compose, service, name, label=""):
    text = get(compose, service, "127.0.0.1:9400", "/metrics")
    return sum(map(float, re.findall(rf"^{name}{{.*{label}.*}} (\S+)$", text, re.MULTILINE)))


def let_pass(compose, seconds):
    """Of the railway's time, in which a tick is one."""

    def ticks():
        return metric(compose, "simulator", "rca_decision_seconds_count", '"Tick"')

    until = ticks() + seconds
    compose.wait_until(lambda: ticks() >= until)


def a_cluster_node_is_lost(compose):
    """The journal's leader, and for good."""
    before = stream_details(compose, "nats")
    assert [before[name]["config"]["num_replicas"] for name in streams("main")] == [3, 3, 3]
    leader = NODES[before["rca-main"]["cluster"]["leader"]]
    output("docker", "kill", compose.ids[leader])
    let_pass(compose, 10)
    after = stream_details(compose, next(node for node in NODES.values() if node != leader))["rca-main"]
    assert NODES[after["cluster"]["leader"]] != leader
    assert after["state"]["last_seq"] > before["rca-main"]["state"]["last_seq"]


def a_service_is_cut_off_and_let_back(compose):
    network, container = f"{os.environ['COMPOSE_PROJECT_NAME']}_default", compose.ids["safety-logic"]
    lost, back = (compose.log("safety-logic").count(words) for words in ("lost the broker", "the broker is back"))
    output("docker", "network", "disconnect", network, container)
    compose.wait_until(lambda: compose.log("safety-logic").count("lost the broker") > lost)
    output("docker", "network", "connect", "--alias", "safety-logic", network, container)
    compose.wait_until(lambda: compose.log("safety-logic").count("the broker is back") > back)


def track_status_is_frozen(compose):
    """For longer than the safety logic bears its silence."""
    output("docker", "pause", compose.ids["track-status"])
    try:
        let_pass(compose, 10)
        heard = metric(compose, "onboard", "rca_decision_seconds_count", '"LifeSign"')
        let_pass(compose, 10)
        assert metric(compose, "onboard", "rca_decision_seconds_count", '"LifeSign"') == heard > 0
    finally:
        output("docker", "unpause", compose.ids["track-status"])


FAULTS = [track_status_is_frozen, a_service_is_cut_off_and_let_back, a_cluster_node_is_lost]
RUNS = [FAULTS] + [[fault] for fault in FAULTS] * (os.environ.get("RCA_LONG") == "1")


@pytest.mark.parametrize("faults", RUNS, ids=lambda faults: ", ".join(fault.__name__ for fault in faults))
def test_every_train_arrives_with_no_violation(faults, monkeypatch, tmp_path):
    settings = {
        "COMPOSE_PROFILES": "cluster",
        "RCA_TLS": "1",
        "RCA_SPEED": "5",
        "RCA_CONSOLE_TOKEN": (token := uuid4().hex),
    }
    with our_image(tmp_path) as image, compose_system(monkeypatch, tmp_path, image, SCENARIO, **settings) as compose:
        compose.wait_until(lambda: "Running." in compose.log("clock"))
        compose.wait_until(lambda: metric(compose, "onboard", "rca_decision_seconds_count", '"Authority"'))
        for fault in faults:
            fault(compose)
        assert "Safety monitor" not in compose.log("clock"), "the timetable was over before the last fault"
        bearer = {"Authorization": f"Bearer {token}"}
        assert "done" in get(compose, "clock", "127.0.0.1:8401", "/api/clock/SetSpeed", "POST", bearer)  # To lockstep.
        compose.wait_until(lambda: "Safety monitor" in compose.log("clock"))
        assert "2 of 2 trains arrived" in compose.log("clock")
        assert "Safety monitor: no violation" in compose.log("clock")

        def healthy():
            return {
                service for service, state in compose.inspect("{{.State.Health.Status}}").items() if state == "healthy"
            }

        compose.wait_until(lambda: healthy() > {*SERVICES, "clock"})
        assert set(compose.inspect("{{.Config.User}}").values()) == {"10001"}
        hosts = compose.inspect("{{range .NetworkSettings.Ports}}{{range .}}{{.HostIp}},{{end}}{{end}}")
        assert set("".join(hosts.values()).split(",")) == {"", "127.0.0.1"}

        files = "import glob; print(*glob.glob('/run/rca*/**/*.*', recursive=True), *glob.glob('/var/lib/rca/*'))"
        assert compose.python("plan-execution", files).split() == ["/run/rca/plan-execution.json"]
        clock = compose.inspect("{{range .NetworkSettings.Networks}}{{.IPAddress}}{{end}}")["clock"]
        assert "open the whole address" in get(compose, "safety-logic", f"{clock}:8401", "/api/changes")
        own = json.loads(compose.python("safety-logic", "print(open('/run/rca/safety-logic.json').read())"))
        logs = "".join(map(compose.log, compose.ids))
        assert not [secret for secret in (own["password"], own["key"], *own["callers"].values()) if secret in logs]
