"""The example supplier passes its suite and runs the demo: as docs/supplier.md says, and in compose.

The demo has a tick of 1 s here, and its own of 0.2 s with RCA_LONG=1.
"""

import ast
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

import pytest
import yaml
from tests.contract.supplier import EXAMPLE, ROOT, build_supplier, copy_supplier
from tests.system.processes import plain_environment
from tests.system.test_compose import LOCAL_BASE, OFFICIAL_BASE, Compose, output, succeeds

from rca_runtime.children import Children
from rca_scenario.load import EXAMPLES

PATIENCE_S = 1200
ALL_ARRIVED = re.compile(r"\b([1-9]\d*) of \1 trains arrived")


def write_demo(path):
    demo = yaml.safe_load((EXAMPLES / "demo.yaml").read_text())
    if os.environ.get("RCA_LONG") != "1":
        demo["settings"] = demo.get("settings", {}) | {"tick_s": 1}
    path.write_text(yaml.safe_dump(demo))
    path.chmod(0o644)
    return path


def test_it_imports_nothing_of_ours():
    imported = {
        getattr(node, "module", None) or alias.name
        for path in (ROOT / EXAMPLE).glob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
    }
    assert "nats" in imported
    assert not [name for name in imported if name.startswith("rca")]


def test_the_walk_through(tmp_path):
    """In a folder that holds only proto/ and the example. A file named demo is read before the built-in example."""
    copy_supplier(tmp_path)
    shutil.copytree(ROOT / "proto", tmp_path / "proto")
    write_demo(tmp_path / "demo")
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / "supplier.md").read_text(), re.DOTALL)
    ports = Children()
    variables = {name: ports.reserve_address().rpartition(":")[2] for name in ("BROKER_PORT", "SUPPLIER_PORT")}
    variables |= {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}", "TMPDIR": str(tmp_path)}
    variables |= {"RCA_CONSOLE": "127.0.0.1:0", "PIP_CONSTRAINT": str(ROOT / "constraints.txt")}
    with (tmp_path / "log").open("w") as log:
        shell = subprocess.Popen(
            ["bash", "-euc", "\n".join(blocks)],
            cwd=tmp_path,
            env=plain_environment(**variables),
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
    try:
        status = shell.wait(PATIENCE_S)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGKILL)
        ports.stop()
    text = (tmp_path / "log").read_text()
    assert status == 0, text
    assert len(re.findall(r"[1-9]\d* passed, 0 failed", text)) == 2
    assert "differs" not in text
    assert ALL_ARRIVED.search(text)
    assert "Safety monitor: no violation" in text
    assert re.search(r"safety-logic +[1-9][\d,]* outputs as recorded", text)
    assert "Conforms" in (tmp_path / "conformance.html").read_text()


def offline_contexts(folder, supplier):
    """As `make images` prepares them, but in a folder that no other test is building in."""
    wheels = ROOT / "deploy" / "wheels"
    if not (wheels / "downloaded").exists():
        output("make", "deploy/wheels/downloaded")
    shutil.copytree(wheels, folder / "deploy" / "wheels")
    for name in (
        "pyproject.toml",
        "constraints.txt",
        "deploy/Dockerfile",
        "deploy/nats.conf",
        "deploy/cluster.conf",
        "deploy/start-broker",
    ):
        shutil.copy(ROOT / name, folder / name)
    output(sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder / "build" / "wheel")
    (supplier / "wheels").mkdir()
    for name in ("grpcio", "nats_py", "protobuf", "typing_extensions"):
        for wheel in wheels.glob(f"{name}*.whl"):
            shutil.copy(wheel, supplier / "wheels")
    return folder


@pytest.fixture
def images(tmp_path):
    """Ours, and the supplier's."""
    if not (succeeds("docker", "compose", "version") or succeeds("docker-compose", "version")):
        pytest.skip("there is neither `docker compose` nor `docker-compose`")
    if not (offline := succeeds("docker", "image", "inspect", LOCAL_BASE)) and not succeeds(
        "docker", "image", "inspect", OFFICIAL_BASE
    ):
        pytest.skip("there is no Docker engine, or no base image")
    supplier = build_supplier(tmp_path)
    ours = offline_contexts(tmp_path / "ours", supplier) if offline else ROOT
    options = ["--network", "none", "--build-arg", f"BASE_IMAGE={LOCAL_BASE}", "--build-arg", "OFFLINE=1"] * offline
    tags = [f"{name}:test-{uuid4().hex[:8]}" for name in ("rca-rail", "example-supplier")]
    try:
        output("docker", "build", "--tag", tags[0], *options, "--file", ours / "deploy" / "Dockerfile", ours)
        output("docker", "build", "--tag", tags[1], *options, supplier)
        yield tags
    finally:
        succeeds("docker", "image", "rm", "--no-prune", *tags)


def test_it_runs_the_demo_in_compose(images, monkeypatch, tmp_path):
    image, supplier_image = images
    free_ports = dict.fromkeys(re.findall(r"\$\{(RCA_\w+_PORT)-", (ROOT / "docker-compose.yml").read_text()), "")
    settings = {
        "RCA_IMAGE": image,
        "SUPPLIER_IMAGE": supplier_image,
        "RCA_SCENARIO": "/demo.yaml",
        "RCA_SPEED": "lockstep",
    }
    settings |= {"COMPOSE_PROJECT_NAME": supplier_image.replace(":", "-"), "TESTCONTAINERS_RYUK_DISABLED": "true"}
    for name, value in (settings | free_ports).items():
        monkeypatch.setenv(name, value)
    mount = {"services": {"clock": {"volumes": [f"{write_demo(tmp_path / 'demo.yaml')}:/demo.yaml:ro"]}}}
    (tmp_path / "mount.yml").write_text(yaml.safe_dump(mount))
    files = [ROOT / "docker-compose.yml", ROOT / EXAMPLE / "compose.yml", tmp_path / "mount.yml"]
    with Compose(ROOT, list(map(str, files)), wait=False) as compose:
        assert compose.inspect("{{.Config.Image}}")["object-controller"] == supplier_image
        clock = compose.inspect("{{.Id}}")["clock"]
        deadline = time.monotonic() + PATIENCE_S
        while "Safety monitor" not in (log := output("docker", "logs", clock)):
            assert output("docker", "inspect", "--format", "{{.State.Running}}", clock) == "true\n", compose.get_logs()
            assert time.monotonic() < deadline, compose.get_logs()
            time.sleep(1)
    assert ALL_ARRIVED.search(log), log
    assert "Safety monitor: no violation" in log
