"""Writes docs/interfaces.md from proto/ and the contract suites' requirements. With --check, fails if it differs."""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from google.protobuf import descriptor_pb2
from google.protobuf.descriptor import ServiceDescriptor
from google.protobuf.message import Message

from rca_api.journal.v1 import journal_pb2
from rca_api.simulator.v1.simulator_pb2 import GroundTruth
from rca_api.subjects import SERVICES, commands, event_name, grpc_service, truth_subject
from rca_lab.conformance.notation import kind_named
from rca_lab.conformance.suite import requirements
from rca_lab.rig.target import PLAN_EXECUTIONS_REQUESTS
from rca_runtime.registry import core_class

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "interfaces.md"
INTRODUCTION = """\
# Interface reference

`make docs` writes this page from `proto/`, where every field has its comment and unit. The numbered duties are those
that the [contract suites](conformance.md) check. [Plugging in a service](supplier.md) shows how to use them.
"""
STREAMS = """\
The journal is the JetStream stream `rca-<area>`, on the subjects `rca.<area>.>`. Whoever comes first creates it. A
service reads it in order from the last configuration. The tables leave out `rca.<area>.` before each subject.
"""
_MESSAGE, _SERVICE, _METHOD, _SYNTAX = 4, 6, 2, 12
"""Field numbers in descriptor.proto, by which a comment names its place."""


def read_comments(root: Path) -> dict[str, str]:
    """By the full name of a message, service or method, or by the name of a file."""
    with tempfile.TemporaryDirectory() as scratch:
        protos = sorted(str(path.relative_to(root)) for path in root.rglob("*.proto"))
        options = ["-I.", "--include_source_info", f"--descriptor_set_out={scratch}/set"]
        subprocess.run([sys.executable, "-m", "grpc_tools.protoc", *options, *protos], cwd=root, check=True)
        files = descriptor_pb2.FileDescriptorSet.FromString(Path(scratch, "set").read_bytes()).file
    comments = {}
    for file in files:
        names = {(_SYNTAX,): file.name}
        names |= {(_MESSAGE, index): f"{file.package}.{kind.name}" for index, kind in enumerate(file.message_type)}
        for index, service in enumerate(file.service):
            names[_SERVICE, index] = name = f"{file.package}.{service.name}"
            names |= {(_SERVICE, index, _METHOD, at): f"{name}.{call.name}" for at, call in enumerate(service.method)}
        for location in file.source_code_info.location:
            if name := names.get(tuple(location.path), ""):
                comments[name] = "\n".join(line.strip() for line in location.leading_comments.splitlines())
    return comments


def text(comment: str) -> str:
    return comment.replace("<", r"\<").replace("|", r"\|")


def table(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    lines = [f"| {' | '.join(' '.join(cell.split()) for cell in row)} |" for row in rows]
    if lines:
        yield "\n".join([f"### {title}\n", f"| {' | '.join(headings)} |", "|" + "---|" * len(headings), *lines, ""])


class Reference:
    def __init__(self, comments: dict[str, str]) -> None:
        self._comments = comments

    def page(self) -> str:
        parts = [INTRODUCTION, *self._shared(), *(part for service in SERVICES for part in self._service(service))]
        return "\n".join(parts)

    def _shared(self) -> Iterator[str]:
        journal = journal_pb2.DESCRIPTOR
        yield from ("## Every service\n", text(self._comments[journal.name]) + "\n", STREAMS)
        for service in journal.services_by_name.values():
            yield from self._calls(service)
        yield from self._entries("The clock writes", [journal_pb2.Configuration, journal_pb2.Tick])
        yield from self._duties(None)

    def _service(self, service: str) -> Iterator[str]:
        own = grpc_service(service)
        yield f"## {service}\n"
        yield f"{text(self._comments[own.file.name])} See [{Path(own.file.name).name}](../proto/{own.file.name}).\n"
        yield from self._calls(own)
        events = [
            kind_named(f"{name.split('.')[1]}.{name.split('.')[3]}")
            for name, comment in self._comments.items()
            if name.startswith(f"{own.file.package}.") and comment.startswith("Event:")
        ]
        yield from self._entries("It writes", [*events, *([GroundTruth] if service == "simulator" else [])])
        if service == "plan-execution":
            yield from self._entries("It sends to the safety logic, over gRPC", PLAN_EXECUTIONS_REQUESTS)
        reads = [kind for kind in core_class(service).handlers if kind not in commands()]
        subjects = ", ".join(f"`{name}`" for name in sorted(map(event_name, [journal_pb2.Configuration, *reads])))
        yield f"### It reads\n\nThe built-in service reads its own commands, and {subjects}.\n"
        yield from self._duties(service)

    def _calls(self, service: ServiceDescriptor) -> Iterator[str]:
        journalled = {
            command.request.DESCRIPTOR: f"`{event_name(command.request)}`, then `{event_name(command.response)}`"
            for command in commands().values()
        }
        journalled[journal_pb2.DecideRequest.DESCRIPTOR] = "each request, and its response"
        rows = [
            (f"`{call.name}`", text(self._comments[call.full_name]), journalled.get(call.input_type, "nothing"))
            for call in service.methods
        ]
        title = f"Calls of `{service.full_name}`\n\n{text(self._comments[service.full_name])}"
        return table(title, ("Call", "What it does", "On the journal"), rows)

    def _entries(self, title: str, kinds: Iterable[type[Message]]) -> Iterator[str]:
        rows = [
            (
                f"`{truth_subject('<area>')}`, in full" if kind is GroundTruth else f"`{event_name(kind)}`",
                f"`{kind.DESCRIPTOR.name}`",
                text(_sentence(self._comments[kind.DESCRIPTOR.full_name])),
            )
            for kind in kinds
        ]
        return table(title, ("Subject", "Message", "Meaning"), rows)

    def _duties(self, service: str | None) -> Iterator[str]:
        for title, duty in (("Ordering duties", "ordering"), ("Timing duties", "timing"), ("Other duties", None)):
            rows = [(name, one.text, one.source) for name, one in requirements(service).items() if one.duty == duty]
            yield from table(title, ("Id", "Duty", "Source"), rows)


def _sentence(comment: str) -> str:
    rest = comment.removeprefix("Event: ").removeprefix("Command: ")
    return rest[:1].upper() + rest[1:]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    check = parser.parse_args().check
    page = Reference(read_comments(ROOT / "proto")).page()
    if not check:
        PAGE.write_text(page, encoding="utf-8")
    elif not PAGE.is_file() or PAGE.read_text(encoding="utf-8") != page:
        print("docs/interfaces.md does not match proto/: run `make docs`", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
