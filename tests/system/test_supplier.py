"""The example supplier passes its suite and runs the demo as docs/supplier.md says, and runs a railway in compose.

The demo has a tick of 1 s here, and only the two trains that cross in its loop.
Compose has a short line. With RCA_LONG=1 both have the demo as it stands.
"""

import ast
import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import yaml
from tests.contract.supplier import EXAMPLE, ROOT, build_supplier, copy_supplier
from tests.system.containers import WHEELS, built, compose_system, is_offline, our_image
from tests.system.processes import plain_environment

from rca_runtime.children import Children
from rca_scenario.load import EXAMPLES

LONG = os.environ.get("RCA_LONG") == "1"
PATIENCE_S = 1200
ALL_ARRIVED = re.compile(r"\b([1-9]\d*) of \1 trains arrived")


def write_demo(path):
    demo = yaml.safe_load((EXAMPLES / "demo.yaml").read_text())
    if not LONG:
        demo["settings"] = demo.get("settings", {}) | {"tick_s": 1}
        demo["trains"] = demo["trains"][:2]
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


def test_it_takes_the_built_in_ones_place_in_compose(monkeypatch, tmp_path):
    supplier = build_supplier(tmp_path)
    if offline := is_offline():
        (supplier / "wheels").mkdir()
        for name in ("grpcio", "nats_py", "protobuf", "typing_extensions"):
            for wheel in WHEELS.glob(f"{name}*.whl"):
                shutil.copy(wheel, supplier / "wheels")
    scenario = write_demo(tmp_path / "demo.yaml") if LONG else Path(__file__).with_name("short_line.yaml")
    swap = ROOT / EXAMPLE / "compose.yml"
    with (
        our_image(tmp_path / "ours") as image,
        built("example-supplier", supplier, "Dockerfile", offline) as theirs,
        compose_system(
            monkeypatch, tmp_path, image, scenario, swap, SUPPLIER_IMAGE=theirs, RCA_SPEED="lockstep"
        ) as compose,
    ):
        assert compose.inspect("{{.Config.Image}}")["object-controller"] == theirs
        assert "nats-2" not in compose.ids
        compose.wait_until(lambda: "Safety monitor" in compose.log("clock"))
        log = compose.log("clock")
    assert ALL_ARRIVED.search(log), log
    assert "Safety monitor: no violation" in log
