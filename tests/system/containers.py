"""docker-compose.yml, on an image built from this checkout."""

import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from uuid import uuid4

import pytest
import yaml
from testcontainers.compose import DockerCompose

ROOT = Path(__file__).resolve().parents[2]
WHEELS = ROOT / "deploy" / "wheels"
LOCAL_BASE = "rca-rail-base:local"
OFFICIAL_BASE = "python:3.11-slim"
PATIENCE_S = 600


def succeeds(*command):
    return bool(shutil.which(command[0])) and subprocess.run(command, capture_output=True).returncode == 0


def output(*command):
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def is_offline():
    """Whether images are built on the local base, from wheels. It skips the test if they cannot be built."""
    if not (succeeds("docker", "compose", "version") or succeeds("docker-compose", "version")):
        pytest.skip("there is neither `docker compose` nor `docker-compose`")
    if succeeds("docker", "image", "inspect", LOCAL_BASE):
        if not (WHEELS / "downloaded").exists():
            output("make", "deploy/wheels/downloaded")
        return True
    if not succeeds("docker", "image", "inspect", OFFICIAL_BASE):
        pytest.skip(f"there is no Docker engine or base image: run `docker pull {OFFICIAL_BASE}` or `make base-image`")
    return False


@contextmanager
def built(name, context, dockerfile, offline):
    tag = f"{name}:test-{uuid4().hex[:8]}"
    options = ["--network", "none", "--build-arg", f"BASE_IMAGE={LOCAL_BASE}", "--build-arg", "OFFLINE=1"] * offline
    output("docker", "build", "--tag", tag, *options, "--file", context / dockerfile, context)
    try:
        yield tag
    finally:
        succeeds("docker", "image", "rm", "--no-prune", tag)  # The layers stay, as a cache for the next run.


def our_image(folder):
    """As `make images` builds it, but in a folder that no other test is building in."""
    if offline := is_offline():
        shutil.copytree(ROOT / "deploy", folder / "deploy", ignore=shutil.ignore_patterns("example-supplier"))
        for name in ("pyproject.toml", "constraints.txt", ".dockerignore"):
            shutil.copy(ROOT / name, folder)
        output(sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder / "build/wheel")
    return built("rca-rail", folder if offline else ROOT, "deploy/Dockerfile", offline)


class Compose(DockerCompose):
    """testcontainers knows only `docker compose`, and some machines have only `docker-compose`."""

    @cached_property
    def compose_command_property(self):
        program = ["docker", "compose"] if succeeds("docker", "compose", "version") else ["docker-compose"]
        return [*program, *(part for file in self.compose_file_name for part in ("-f", file))]

    @cached_property
    def ids(self):
        """Service -> its container."""
        containers = output(*self.docker_compose_command(), "ps", "--all", "--quiet").split()
        return self._inspect("{{.Id}}", containers)

    def inspect(self, template):
        """Service -> a field of its container, for all but the one that has made the credentials and ended."""
        return self._inspect(template, [each for service, each in self.ids.items() if service != "credentials"])

    def log(self, service):
        done = subprocess.run(["docker", "logs", self.ids[service]], capture_output=True, text=True, check=True)
        return done.stdout + done.stderr

    def python(self, service, program):
        return output("docker", "exec", self.ids[service], "python", "-c", program)

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE_S
        while not (result := condition()):
            assert self.inspect("{{.State.Status}}")["clock"] == "running", self.get_logs()
            assert time.monotonic() < deadline, self.get_logs()
            time.sleep(0.5)
        return result

    def _inspect(self, template, containers):
        name = '{{index .Config.Labels "com.docker.compose.service"}}'
        lines = output("docker", "inspect", "--format", f"{name}={template}", *containers).splitlines()
        return dict(line.split("=", 1) for line in lines)


def compose_system(monkeypatch, folder, image, scenario, *overrides, **variables):
    """On free ports, with a copy of a scenario file."""
    free_ports = dict.fromkeys(re.findall(r"\$\{(RCA_\w+_PORT)-", (ROOT / "docker-compose.yml").read_text()), "")
    settings = {"RCA_IMAGE": image, "RCA_SCENARIO": "/scenario.yaml", "COMPOSE_PROFILES": ""}
    settings |= {"COMPOSE_PROJECT_NAME": image.replace(":", "-"), "TESTCONTAINERS_RYUK_DISABLED": "true"}
    for name, value in (settings | free_ports | variables).items():
        monkeypatch.setenv(name, value)
    (copy := Path(shutil.copyfile(scenario, folder / "scenario.yaml"))).chmod(0o644)
    mount = {"services": {"clock": {"volumes": [f"{copy}:/scenario.yaml:ro"]}}}
    (folder / "mount.yml").write_text(yaml.safe_dump(mount))
    return Compose(ROOT, list(map(str, [ROOT / "docker-compose.yml", *overrides, folder / "mount.yml"])), wait=False)
