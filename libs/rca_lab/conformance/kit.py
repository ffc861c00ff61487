"""Runs a service's suite, and gathers the verdicts."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from rca_lab.conformance.annex_a import annex_a_cases
from rca_lab.conformance.model import Requirement
from rca_lab.conformance.play import Failure, Player
from rca_lab.conformance.suite import REQUIREMENTS, Case, case_files, read_cases, requirements
from rca_lab.rig.conduct import Duty
from rca_lab.rig.placement import Placement, on_the_rig
from rca_lab.rig.target import Target, TargetLost
from rca_runtime.calls import check_service
from rca_scenario.errors import InputError


class Verdict(NamedTuple):
    title: str
    requirement_id: str
    requirement: Requirement
    reading: str
    place: str
    failure: Failure | None
    played: bool = True
    wall_s: float = 0.0

    @property
    def outcome(self) -> str:
        if not self.played:
            return "not run"
        if self.reading:
            return "differs" if self.failure else "follows"
        return "failed" if self.failure else "passed"

    def as_json(self) -> dict[str, Any]:
        failure = self.failure
        return {
            "title": self.title,
            "outcome": self.outcome,
            "requirement": self.requirement_id,
            "requirement_text": self.requirement.text,
            "source": self.requirement.source,
            "reading": self.reading or None,
            "place": failure.place if failure else self.place,
        } | ({"sent": failure.sent, "expected": failure.expected, "received": failure.received} if failure else {})


@dataclass
class Report:
    service: str
    target: str
    strict: bool = False
    """Whether a service must also follow this project's readings."""
    partial: bool = False
    """Whether only some of the cases were asked for."""
    verdicts: list[Verdict] = field(default_factory=list)
    error: str = ""
    """Why the suite was broken off."""
    wall_s: float = 0.0

    def count(self, outcome: str) -> int:
        return sum(verdict.outcome == outcome for verdict in self.verdicts)

    @property
    def conforms(self) -> bool:
        return not (self.error or self.count("failed") or (self.strict and self.count("differs")))

    def summary(self) -> str:
        text = f"{self.count('passed')} passed, {self.count('failed')} failed"
        if unplayed := self.count("not run"):
            text += f", {unplayed} not run"
        if readings := self.count("follows") + self.count("differs"):
            text += f"; readings followed: {self.count('follows')} of {readings}"
        return f"{text} (only part of the suite)" if self.partial else text

    def as_json(self) -> dict[str, Any]:
        return {
            "service": self.service,
            "target": self.target,
            "conforms": self.conforms,
            "partial": self.partial,
            "passed": self.count("passed"),
            "failed": self.count("failed"),
            "not_run": self.count("not run"),
            "readings_followed": self.count("follows"),
            "readings_differed": self.count("differs"),
            "error": self.error or None,
            "wall_s": round(self.wall_s, 2),
            "cases": [verdict.as_json() for verdict in self.verdicts if not verdict.reading],
            "readings": [verdict.as_json() for verdict in self.verdicts if verdict.reading],
        }


@cache
def suite(service: str) -> list[Case]:
    """In the order of the requirements."""
    cases = [case for path in case_files(check_service(service)) for case in read_cases(service, path)]
    if service == "track-status":
        cases += annex_a_cases()
    order = list(requirements(service))
    return sorted(cases, key=lambda case: order.index(case.requirement))


def select(service: str, only: Sequence[str]) -> list[Case]:
    """The cases of these requirements, and those with one of these texts in the title; all of them if none is given."""

    def fits(case: Case, text: str) -> bool:
        return text.strip().upper() == case.requirement or text.strip().lower() in case.title.lower()

    for text in only:
        if not any(fits(case, text) for case in suite(service)):
            raise InputError(f"--only: no case of {service} has the requirement {text!r}, or that in its title")
    return [case for case in suite(service) if not only or any(fits(case, text) for text in only)]


async def play_cases(
    report: Report, cases: Sequence[Case], target: Target, on_verdict: Callable[[Verdict], None] = lambda verdict: None
) -> None:
    for case in cases:
        began, played = time.perf_counter(), not report.error
        failure = await Player(report.service, case, target).play() if played else None
        # To go down or hang is no reading of anything.
        reading = "" if failure and failure.lost else case.reading
        if failure and failure.lost:
            report.error = failure.received[0]
        requirement, wall_s = requirements(report.service)[case.requirement], time.perf_counter() - began
        verdict = Verdict(case.title, case.requirement, requirement, reading, case.place, failure, played, wall_s)
        report.verdicts.append(verdict)
        on_verdict(verdict)


async def conform(
    report: Report,
    cases: Sequence[Case],
    placement: Placement,
    on_verdict: Callable[[Verdict], None] = lambda verdict: None,
) -> None:
    """Plays the cases over gRPC and NATS, and adds a verdict on each duty that was watched meanwhile."""
    began = time.perf_counter()
    async with on_the_rig(report.service, placement) as target:
        await play_cases(report, cases, target, on_verdict)
        try:
            if not report.error:
                await target.probe()
        except TargetLost as error:
            report.error = str(error)
    took_commands = any(move.call is not None for case in cases for move in case.moves)
    for duty in Duty:
        if duty is not Duty.COMMANDS_ON_JOURNAL or took_commands:
            requirement, how = requirements()[duty], target.conduct.breaches.get(duty)
            failure = Failure(REQUIREMENTS, ["the whole suite"], requirement.text, [how]) if how else None
            played = bool(failure) or not report.error
            title = f"At all times: {duty.name.lower().replace('_', ' ')}"
            report.verdicts.append(Verdict(title, duty.value, requirement, "", REQUIREMENTS, failure, played))
            on_verdict(report.verdicts[-1])
    report.wall_s = time.perf_counter() - began
