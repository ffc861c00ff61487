"""Which role may make which gRPC call, with and without TLS, and where the secrets are."""

import asyncio
import json
import os
import stat
from dataclasses import replace
from pathlib import Path

import grpc
import pytest
from google.protobuf import message_factory
from tests.unit.runtime.rig import AREA, OTHER_AREA, Recorder, rejection
from tests.unit.runtime.toy_railway import SafetyLogic, configuration, fault

from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.subjects import SERVICES, commands
from rca_core import handles
from rca_runtime.adapter import Server
from rca_runtime.calls import BATCHED, Peers, open_channel
from rca_runtime.credentials import Credentials, Key, credentials_for, own_key
from rca_runtime.link import Link
from rca_runtime.probe import is_serving
from rca_runtime.roles import ROLES, SERVERS, served_by
from rca_scenario.errors import InputError

SAMPLES = Path(__file__).parents[2] / "data" / "credentials"


def peers_of(rig, credentials):
    peers = Peers(rig.addresses, rig.log, credentials)
    rig.push_async_callback(peers.close)
    return peers


async def test_each_role_makes_its_own_calls_and_no_others():
    """Every call of the contract, by every role and by a stranger."""
    allowed, every = {role: set() for role in (*ROLES, None)}, set()
    for server in SERVERS:
        methods = [method for service in served_by(server) for method in service.methods]
        calls = {service: {} for service in served_by(server)}
        for method in methods:
            empty = message_factory.GetMessageClass(method.output_type)()
            calls[method.containing_service][method.name] = lambda request, context, empty=empty: asyncio.sleep(
                0, empty
            )
        every |= {f"{server} {method.name}" for method in methods}
        async with Server(calls, credentials_for(AREA, server)).listening("127.0.0.1:0") as address:
            for role in allowed:
                async with open_channel(address, role and credentials_for(AREA, role), server) as channel:
                    for method in methods:
                        call = channel.unary_unary(f"/{method.containing_service.full_name}/{method.name}")(b"")
                        if (code := (await call.code()).name) == "OK":
                            allowed[role].add(f"{server} {method.name}")
                        assert code in ("OK", "UNAUTHENTICATED", "PERMISSION_DENIED")

    named = {kind: f"{call.service} {call.path.rpartition('/')[2]}" for kind, call in commands().items()}
    world = {call for call in every if call.startswith("simulator") and call.split()[1] not in ("Sync", "GetHost")}
    orders = {name for kind, name in named.items() if "order" in kind.DESCRIPTOR.fields_by_name} - world
    clock = {f"clock {name}" for name in ("Pause", "Resume", "Step", "SetSpeed")}
    assert {"simulator GetState", "simulator InjectFault"} < world
    assert allowed["operator"] == allowed["clock"] == every
    assert allowed["console"] == every - {"safety-logic SetPermission", "safety-logic Decide"}
    assert allowed["dispatcher"] == allowed["console"] - world - clock > orders
    assert allowed["observer"] == every - world - clock - {*named.values(), "safety-logic Decide"}
    assert not allowed["handover"] & (world | clock | orders | allowed["plan-execution"])
    assert {"safety-logic SetPermission", "safety-logic SetDpsGroup"} <= allowed["plan-execution"]
    requests = {name for name in named.values() if name.startswith("safety-logic")} - orders
    assert allowed["plan-execution"] == {*requests, "safety-logic Decide"}
    assert {named[kind] for kind in BATCHED} == requests
    assert [role for role in (*SERVICES, None) if allowed[role]] == ["plan-execution"]


async def test_a_token_is_good_for_one_service_in_one_area_of_one_key(rig):
    await rig.serve("simulator")
    await rig.journal.append(configuration())
    clock = credentials_for(AREA, "clock")
    overheard = replace(clock, tokens={"simulator": credentials_for(AREA, "safety-logic").callers["clock"]})
    for wrong in (overheard, credentials_for(OTHER_AREA, "clock"), Key(b"another").issue(AREA, "clock")):
        assert (await rejection(peers_of(rig, wrong).command(fault("a"))))[0] == "UNAUTHENTICATED"
    denied = await rejection(peers_of(rig, credentials_for(AREA, "dispatcher")).state("simulator"))
    assert denied == ("PERMISSION_DENIED", "dispatcher may not call GetState")
    assert await rig.journal.end() == 1


async def test_no_role_passes_for_another_by_a_name_or_a_message_id(rig):
    class Obedient(SafetyLogic):
        @handles
        def stop(self, request: safety.SetEmergencyStopRequest) -> safety.SetEmergencyStopResponse:
            return safety.SetEmergencyStopResponse()

    await rig.serve("safety-logic", core=Obedient)
    await rig.journal.append(configuration())
    given = [("clock", "scenario"), ("dispatcher", "scenario"), ("dispatcher", "x (console)"), ("console", "console")]
    for number, (role, name) in enumerate(given):
        request = safety.SetEmergencyStopRequest(request_id=str(number), order={"dispatcher": name})
        await (peers := peers_of(rig, credentials_for(AREA, role))).command(request)
    names = [request.order.dispatcher for request in await rig.entries(safety.SetEmergencyStopRequest)]
    assert names == ["scenario", "scenario (dispatcher)", "x (console) (dispatcher)", "console"]
    assert "expected console:" in (await rejection(peers.command(request, "plan-execution:99:0")))[1]


async def test_with_tls_a_run_works_and_no_plain_or_wrong_peer_does(bare_rig, monkeypatch, tmp_path):
    plain = credentials_for(AREA, "operator")
    monkeypatch.setenv("RCA_TLS", "1")
    await (rig := bare_rig).start_broker()
    await rig.connect()
    await rig.serve_all()
    async with rig.system(recorder := Recorder(5)) as system:
        await system.play(recorder.finished)
    assert any(isinstance(entry, safety.Authority) for entry in recorder.entries)
    (file := tmp_path / "simulator.json").write_text(credentials_for(AREA, "simulator").as_text())
    assert await asyncio.to_thread(is_serving, rig.addresses["simulator"], file)

    secure, foreign = credentials_for(AREA, "operator"), Key(b"another").issue(AREA, "operator")
    for wrong, hint in ((plain, "RCA_TLS=1 here too"), (replace(secure, tls=foreign.tls), "the same key")):
        assert (await rejection(peers_of(rig, wrong).state("simulator")))[0] == "UNAVAILABLE"
        with pytest.raises(InputError, match=hint):
            await Link(rig.url, rig.log, wrong).open(30)
    async with open_channel(rig.addresses["plan-execution"], secure, "safety-logic") as impostor:
        assert await impostor.unary_unary("/grpc.health.v1.Health/Check")(b"").code() == grpc.StatusCode.UNAVAILABLE


async def test_with_tls_no_password_goes_to_a_broker_without_it(rig, monkeypatch):
    monkeypatch.setenv("RCA_TLS", "1")
    with pytest.raises(InputError, match="does not offer TLS"):
        await Link(rig.url, rig.log).open(30)


def test_the_key_is_made_on_first_use_for_its_owner_alone(tmp_path, monkeypatch):
    monkeypatch.setenv("RCA_SECRETS", str(folder := tmp_path / "new"))
    credentials = credentials_for(AREA, "onboard")
    assert [stat.S_IMODE(os.stat(path).st_mode) for path in (folder, *folder.iterdir())] == [0o700, 0o600]
    assert Key(bytes.fromhex((folder / "key").read_text().split()[1])).issue(AREA, "onboard") == credentials
    secrets = {credentials.password, credentials.key, *credentials.callers.values()}
    assert not [secret for secret in secrets if secret in repr(credentials)]


def test_with_no_home_to_write_to_a_key_lasts_for_the_process(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    stored = credentials_for(AREA, "onboard")
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "file" / "state"))
    assert credentials_for(AREA, "onboard") == credentials_for(AREA, "onboard") != stored


def test_a_damaged_key_is_a_clear_error_and_is_left_alone(tmp_path, monkeypatch):
    (tmp_path / "rca").mkdir()
    (tmp_path / "rca" / "key").write_text("rca-key/1 12")
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    with pytest.raises(InputError, match="holds no key"):
        own_key()
    assert (tmp_path / "rca" / "key").read_text() == "rca-key/1 12"


def test_the_stored_samples_of_format_1_open(monkeypatch):
    monkeypatch.setenv("RCA_SECRETS", str(SAMPLES))
    issued = own_key().issue("sample", "plan-execution")
    monkeypatch.setenv("RCA_CREDENTIALS", str(SAMPLES))
    stored = credentials_for("sample", "plan-execution")
    assert (stored.password, stored.key, stored.tokens) == (issued.password, issued.key, issued.tokens)


def test_credentials_as_an_editor_saves_them_are_the_same(tmp_path, monkeypatch):
    credentials = credentials_for(AREA, "onboard")
    (file := tmp_path / "mine").write_text(credentials.as_text(), encoding="utf-8-sig", newline="\r\n")
    monkeypatch.setenv("RCA_CREDENTIALS", f"{file} ")
    assert credentials_for(AREA, "onboard") == credentials
    with pytest.raises(InputError, match="credentials of onboard; expected those of simulator"):
        credentials_for(AREA, "simulator")
    with pytest.raises(InputError, match=f"for the area {AREA}; expected main"):
        credentials_for("main", "onboard")


@pytest.mark.parametrize(
    "change", [{"format": "rca-credentials/2"}, {"password": 1}, {"callers": []}, {"tls": {"a": "b"}}]
)
def test_unusable_credentials_are_a_clear_error_that_shows_no_secret(change):
    credentials = credentials_for(AREA, "onboard")
    with pytest.raises(InputError, match=r"file: .*; expected") as raised:
        Credentials.from_text(json.dumps(json.loads(credentials.as_text()) | change), "file")
    assert credentials.key not in str(raised.value)
