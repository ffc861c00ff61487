"""Checks that the timers are consistent with each other."""

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

from rca_scenario.checks.finding import Finding
from rca_scenario.model.settings import Settings


class Rule(NamedTuple):
    timer: str
    longer_than: tuple[str, ...]
    """The settings whose sum it must exceed."""
    is_error: bool
    otherwise: str


LONGEST_SHADOW_S = 15
_REPORT = "onboard.report_interval_s"
_SHADOW_DELAYS = (_REPORT, "object_controller.free_delay_s")
_SHADOW = "it expires before the reports that it waits for can arrive (HL3 4.5.1.4.1)"

RULES = (
    Rule("track_status.mute_s", (_REPORT,), True, "every train counts as disconnected between two reports"),
    Rule(
        "track_status.mute_s",
        ("onboard.contact_timeout_s",),
        False,
        "a silent train counts as disconnected before it has begun to brake (HL3 3.8.1.2, ENG-LossComms-1)",
    ),
    Rule("track_status.wait_integrity_s", (_REPORT,), True, "every train loses its integrity between two reports"),
    Rule("track_status.shadow_a_s", _SHADOW_DELAYS, False, _SHADOW),
    Rule("track_status.shadow_b_s", _SHADOW_DELAYS, False, _SHADOW),
    Rule(
        "object_controller.point_timeout_s",
        ("object_controller.point_move_s",),
        True,
        "every move of a healthy point counts as failed",
    ),
    Rule(
        "detection_delay_s",
        ("object_controller.occupied_delay_s",),
        True,
        "the monitor reports a violation while healthy train detection is still reporting",
    ),
)


def check_timers(settings: Settings) -> Iterator[Finding]:
    def seconds(name: str) -> float:
        value = reduce(getattr, name.split("."), settings)
        return float(value) if isinstance(value, int | float) else float("inf")

    for rule in RULES:
        value, least = seconds(rule.timer), sum(seconds(name) for name in rule.longer_than)
        if value <= least and value != float("inf"):
            others = " + ".join(name.rpartition(".")[2] for name in rule.longer_than)
            message = f"is {value:g} s; expected more than {others} ({least:g} s), or else {rule.otherwise}"
            yield Finding("timers", ("settings", *rule.timer.split(".")), message, rule.is_error)
    for name in ("shadow_a_s", "shadow_b_s"):
        if LONGEST_SHADOW_S < (value := seconds(f"track_status.{name}")) < float("inf"):
            message = f"is {value:g} s, so a vehicle that follows a train within about {3 * value:g} s may go unnoticed"
            yield Finding("timers", ("settings", "track_status", name), f"{message} (HL3 4.5.1.4)")
