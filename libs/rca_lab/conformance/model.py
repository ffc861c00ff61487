"""The case files. Messages and patterns stay plain data here, since only proto/ knows their fields."""

from typing import Any, Literal

from pydantic import Field

from rca_scenario.model.fields import Duration, Id, Model

Named = dict[str, dict[str, Any] | list[dict[str, Any]]]
"""A message's name -> its fields, or a list of them for several such messages."""


class Requirement(Model):
    text: str
    source: str
    """The clause or the part of proto/ from which it comes."""
    duty: Literal["ordering", "timing"] | None = None


class Requirements(Model):
    format: Literal["rca-requirements/1"]
    requirements: dict[Id, Requirement]


class Motion(Model):
    """Train A, as the kit moves it for a locator or an onboard unit. A later step changes only what it names."""

    path: str = ""
    """The track from where its front starts."""
    speed_kmh: float = 0
    acceleration_mps2: float = 0
    obeys: bool = False
    """Whether it follows its drive orders, in place of keeping that acceleration."""
    silent: bool = False
    """Whether its readings or fixes are held back."""
    wheel_error_percent: float = 0
    slip_percent: float = 0
    reads_balises: bool = True
    satellites: bool = True


class Step(Model):
    """Its actions happen in the order of the fields. Its checks then judge all that the service wrote meanwhile."""

    every_tick: Named | None = None
    """From now on the neighbours write these after each tick."""
    refuse: list[Literal["SetDpsGroup", "SetPermission"]] | None = None
    """From now on the kit's safety logic refuses these requests, and grants the others."""
    train: Motion | None = None
    configure: bool = False
    """Writes the configuration again, which begins a new run."""
    garble: list[str] = []
    """Bytes that are no message, under these messages' names; one in snake case is an event of a later release."""
    send: Named = {}
    call: Named = {}
    confirmed: bool = False
    """The call must ask for a confirming step, and gets it."""
    wait_s: Duration = 0
    within_s: Duration = 0
    """Time passes until `expect` holds, and no longer than this."""

    answer: dict[str, Any] | None = None
    may_reject: bool = False
    """Whether the status INVALID_ARGUMENT will do for an answer."""
    expect: Named = {}
    """Each is written, alone or inside another message."""
    in_order: bool = False
    every_s: Duration = 0
    """Each of `expect` is written at least this often."""
    never: Named = {}
    latest: Named = {}
    """The last such message since the configuration, among those with the same id."""
    unknown_track: dict[str, Any] | None = None
    """All unknown areas together, as published."""
    state: dict[str, Any] | None = None
    """The answer to GetState."""
    truth: dict[str, Any] | None = None
    """The kit's own train, as a Vehicle."""
    bounds_hold: bool = False
    """Each tick's fix has the kit's train within its bounds."""


class CaseEntry(Model):
    title: str
    requirement: Id
    reading: str = ""
    """Set where the expectation is this project's choice: what the specifications leave open."""
    scenario: dict[str, Any] = {}
    trains: list[dict[str, Any]] | None = None
    unknown_fields: bool = False
    """Every message, the configuration included, carries a field that no release has."""
    given: list[Step] | None = None
    """In place of the file's."""
    steps: list[Step] = Field(min_length=1)


class CaseFile(Model):
    format: Literal["rca-cases/1"]
    railway: Id
    """A scenario in railways/."""
    scenario: dict[str, Any] = {}
    """Changes to it."""
    trains: list[dict[str, Any]] = []
    """The timetable, as Train messages."""
    anchors: dict[str, Any] = {}
    """A place for YAML anchors that the cases share."""
    given: list[Step] = []
    """The steps with which every case begins."""
    cases: list[CaseEntry] = Field(min_length=1)
