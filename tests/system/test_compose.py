"""docker-compose.yml, on an image built from this checkout."""

import shutil
import subprocess
import time
from functools import cached_property
from pathlib import Path
from uuid import uuid4

import pytest
from testcontainers.compose import DockerCompose

from rca_api.subjects import SERVICES

ROOT = Path(__file__).resolve().parents[2]
LOCAL_BASE = "rca-rail-base:local"
OFFICIAL_BASE = "python:3.11-slim"
PATIENCE_S = 400


def succeeds(*command):
    return bool(shutil.which(command[0])) and subprocess.run(command, capture_output=True).returncode == 0


def output(*command):
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class Compose(DockerCompose):
    """testcontainers knows only `docker compose`, and some machines have only `docker-compose`."""

    @cached_property
    def compose_command_property(self):
        program = ["docker", "compose"] if succeeds("docker", "compose", "version") else ["docker-compose"]
        return [*program, *(part for file in self.compose_file_name for part in ("-f", file))]

    def inspect(self, template):
        """Service -> a field of its container."""
        containers = output(*self.docker_compose_command(), "ps", "--all", "--quiet").split()
        name = '{{index .Config.Labels "com.docker.compose.service"}}'
        lines = output("docker", "inspect", "--format", f"{name}={template}", *containers).splitlines()
        return dict(line.split("=", 1) for line in lines)


@pytest.fixture
def image():
    if not succeeds("docker", "info"):
        pytest.skip("there is no Docker engine")
    if not succeeds("docker", "compose", "version") and not succeeds("docker-compose", "version"):
        pytest.skip("there is neither `docker compose` nor `docker-compose`")
    tag = f"rca-rail:test-{uuid4().hex[:8]}"
    if succeeds("docker", "image", "inspect", LOCAL_BASE):
        output("make", "images", f"IMAGE={tag}")
    elif succeeds("docker", "image", "inspect", OFFICIAL_BASE):
        output("docker", "build", "--file", "deploy/Dockerfile", "--tag", tag, ".")
    else:
        pytest.skip(f"there is no base image: run `docker pull {OFFICIAL_BASE}` or `make base-image`")
    yield tag
    output("docker", "image", "rm", "--no-prune", tag)  # The layers stay, as a cache for the next run.


def test_trains_arrive_in_the_compose_system(image, monkeypatch, tmp_path):
    settings = {
        "TESTCONTAINERS_RYUK_DISABLED": "true",
        "COMPOSE_PROJECT_NAME": image.replace(":", "-"),
        "RCA_IMAGE": image,
        "RCA_SCENARIO": "/scenario.yaml",
        "RCA_SPEED": "lockstep",
        "RCA_NATS_PORT": "",
        "RCA_CLOCK_PORT": "",
        "RCA_CONSOLE_PORT": "",
    }
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    scenario = Path(shutil.copyfile(Path(__file__).with_name("short_line.yaml"), tmp_path / "scenario.yaml"))
    scenario.chmod(0o644)
    override = tmp_path / "override.yml"
    override.write_text(f"services:\n  clock:\n    volumes: ['{scenario}:/scenario.yaml:ro']\n")

    with Compose(ROOT, [str(ROOT / "docker-compose.yml"), str(override)], wait=False) as compose:
        healthy = dict.fromkeys((*SERVICES, "nats", "clock"), "healthy")
        deadline = time.monotonic() + PATIENCE_S
        while "Safety monitor" not in (log := compose.get_logs("clock")[0]) or (
            compose.inspect("{{.State.Health.Status}}") != healthy
        ):
            assert compose.inspect("{{.State.Status}}")["clock"] == "running", compose.get_logs()
            assert time.monotonic() < deadline, compose.get_logs()
            time.sleep(1)

        assert "1 of 1 trains arrived" in log
        assert "Safety monitor: no violation" in log
        assert set(compose.inspect("{{.Config.User}}").values()) == {"10001"}
        hosts = compose.inspect("{{range .NetworkSettings.Ports}}{{range .}}{{.HostIp}},{{end}}{{end}}")
        assert set("".join(hosts.values()).split(",")) == {"", "127.0.0.1"}
