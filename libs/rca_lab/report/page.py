"""Writes the page. The verdict and the delays are plain HTML; the rest is drawn from the recorded frames."""

import gzip
import json
import os
import re
from base64 import b64encode
from html import escape
from pathlib import Path
from string import Template

from rca_api.track_status.v1.track_status_pb2 import GetStateResponse
from rca_lab.judge import Result
from rca_lab.ledger import Record
from rca_lab.report.recorder import Recorder
from rca_panel import STATIC
from rca_panel.notation import clock
from rca_panel.scenery import scenery
from rca_runtime.registry import core_class
from rca_scenario.errors import InputError
from rca_scenario.files import replace_file

HERE = Path(__file__).parent


def check_destination(path: Path) -> None:
    """Call it before the run, so that none is made in vain."""
    if path.is_dir():
        raise InputError(f"{path}: is a folder; expected a file name, such as {path / 'report.html'}")
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: the report is a web page; expected a name that ends in .html")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not folder.is_dir() or not os.access(path if path.exists() else folder, os.W_OK):
        raise InputError(f"{path}: cannot be written; expected a place that you may write to")


def write_report(path: Path, recorder: Recorder, result: Result) -> None:
    page = Template((HERE / "report.html").read_text(encoding="utf-8")).substitute(
        name=escape(result.name),
        style=(STATIC / "panel.css").read_text(encoding="utf-8"),
        verdict_class="passed" if result.passed else "failed",
        verdict=_verdict(result),
        delays="\n".join(map(_delay_row, result.trains)),
        digest=result.digest,
        recording=_recording(recorder),
        modules=json.dumps({"imports": _modules()}),
    )
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error
    replace_file(path, page)


def _verdict(result: Result) -> str:
    count = len(result.violations)
    safety = f"{count} violation{'s' * (count > 1)}" if count else "No violation"
    return (
        f"<strong>{'Passed' if result.passed else 'Failed'}</strong> {safety}. {result.arrived} of "
        f"{len(result.trains)} trains arrived, with a mean delay of {result.mean_delay_s:.1f} s."
    )


def _delay_row(record: Record) -> str:
    if record.delay_s is not None:
        delay = f"{record.delay_s:.0f} s"
    else:
        delay = (
            "missed a stop" if record.end_ms is not None else "did not arrive" if record.appeared else "never started"
        )
    stops = f"{len(record.stops_ms)}/{len(record.train.stops)}"
    times = ("" if time_ms is None else clock(time_ms / 1000) for time_ms in (record.planned_end_ms, record.end_ms))
    cells = "".join(f"<td>{cell}</td>" for cell in (stops, *times, delay))
    attributes = "" if record.arrived else f' class="failed" title="{escape(record.waiting_for)}"'
    return f'<tr{attributes}><td><button class="link">{escape(record.train.id)}</button></td>{cells}</tr>'


def _recording(recorder: Recorder) -> str:
    """Base64 keeps users' names out of the markup."""
    state = core_class("track-status")(recorder.configuration).state()
    assert isinstance(state, GetStateResponse)
    recording = {
        "scenery": scenery(recorder.configuration),
        "rules": {rule.name: rule.meaning for rule in state.rules},
        "frames": [{"time": frame.time_ms / 1000, **frame.changes} for frame in recorder.frames()],
    }
    return b64encode(gzip.compress(json.dumps(recording, separators=(",", ":")).encode(), 6, mtime=0)).decode()


def _modules() -> dict[str, str]:
    """An import map that holds the modules themselves. A module in a data URL cannot import by a relative path."""
    modules = {}
    for path in sorted([*STATIC.glob("*.js"), *HERE.glob("*.js")]):
        source = re.sub(r'from "(\./|\.\./panel/)', 'from "panel/', path.read_text(encoding="utf-8"))
        modules[f"panel/{path.name}"] = (
            f"data:text/javascript;charset=utf-8;base64,{b64encode(source.encode()).decode()}"
        )
    return modules
