"""The example supplier, built in a folder of its own."""

import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EXAMPLE = Path("deploy/example-supplier")
BUF = Path(sys.executable).with_name("buf")


def copy_supplier(folder):
    """Its source alone."""
    built = shutil.ignore_patterns(".venv", "wheels", "*.binpb", "__pycache__")
    return shutil.copytree(ROOT / EXAMPLE, folder / EXAMPLE, ignore=built)


def build_supplier(folder):
    copy = copy_supplier(folder)
    subprocess.run([BUF, "build", "proto", "--output", copy / "contract.binpb"], cwd=ROOT, check=True)
    return copy
