"""The wheel holds all that a user needs."""

import json
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

from tests.system.processes import plain_environment

ROOT = Path(__file__).resolve().parents[2]


def test_the_wheel_installed_outside_the_checkout_runs_the_demo_live(tmp_path):
    def run(*command):
        done = subprocess.run(
            command, cwd=tmp_path, env=plain_environment(), capture_output=True, text=True, timeout=480
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    venv.create(tmp_path / "venv", symlinks=True)
    python = tmp_path / "venv/bin/python"
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", "--no-index", ROOT)
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index", *tmp_path.glob("*.whl"))
    # The dependencies are borrowed, which needs no network. Python reads no .pth file in a folder that is added like
    # this, so the checkout stays out of reach.
    [packages] = tmp_path.glob("venv/lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    assert str(ROOT / "libs") not in run(python, "-c", "import sys; print(sys.path)")

    result = json.loads(run(tmp_path / "venv/bin/rca", "run", "demo", "--live", "--json"))
    assert result["trains_arrived"] == result["trains_planned"] > 0
    assert result["violations"] == []
