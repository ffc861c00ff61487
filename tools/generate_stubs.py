"""Writes the Python stubs in libs/rca_api from proto/. With --check, fails if they differ and writes nothing."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def generate(into: Path) -> dict[Path, bytes]:
    protos = sorted(path.relative_to(ROOT / "proto") for path in (ROOT / "proto").rglob("*.proto"))
    plugins = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    services = [proto for proto in protos if "\nservice " in (ROOT / "proto" / proto).read_text()]
    for files, outputs in (
        (protos, [f"--python_out={into}", f"--mypy_out=quiet:{into}"]),
        (services, [f"--grpc_python_out={into}", f"--mypy_grpc_out=quiet:{into}"]),
    ):
        command = [sys.executable, "-m", "grpc_tools.protoc", "-I.", *outputs, *map(str, files)]
        subprocess.run(command, cwd=ROOT / "proto", env=os.environ | plugins, check=True)
    for proto in protos:
        for package in (proto.parent, proto.parent.parent):
            (into / package / "__init__.py").touch()
    return {path.relative_to(into): path.read_bytes() for path in into.rglob("*.py*")}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    check = parser.parse_args().check
    libs = ROOT / "libs"
    with tempfile.TemporaryDirectory() as scratch:
        wanted = generate(Path(scratch))
    present = {path.relative_to(libs): path.read_bytes() for path in libs.glob("rca_api/*/v*/*.py*")}
    present |= {path.relative_to(libs): path.read_bytes() for path in libs.glob("rca_api/*/__init__.py")}
    stale = sorted(path for path in wanted.keys() | present.keys() if wanted.get(path) != present.get(path))
    for path in stale:
        if check:
            print(f"libs/{path} does not match proto/: run `make proto`", file=sys.stderr)
        elif path in wanted:
            (libs / path).parent.mkdir(parents=True, exist_ok=True)
            (libs / path).write_bytes(wanted[path])
        else:
            (libs / path).unlink()
    return int(check and bool(stale))


if __name__ == "__main__":
    sys.exit(main())
