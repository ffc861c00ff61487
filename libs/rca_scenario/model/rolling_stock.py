"""What a train is and can do."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rca_scenario.model.fields import Id, Model, Speed, Word

HIGHEST_RATE_MPS2 = 5
_GAMMA_FIELDS = ("emergency", "service", "emergency_build_up_s", "service_build_up_s", "k_dry", "k_wet")


class TractiveEffort(Model):
    speed_kmh: float = Field(ge=0, le=600)
    force_kn: float = Field(ge=0, le=10_000)


class Resistance(Model):
    """Running resistance on level track: a + b v + c v^2 newtons, with v in m/s."""

    a: float = Field(0, ge=0, le=1e6)
    b: float = Field(0, ge=0, le=1e5)
    c: float = Field(0, ge=0, le=1e4)


class DecelerationStep(Model):
    from_kmh: float = Field(0, ge=0, le=600)
    """The step holds from this speed up to the next step's."""
    deceleration_mps2: float = Field(ge=0.05, le=10)


class Brakes(Model):
    """With a braked weight the train is a lambda train, and else a gamma train."""

    braked_weight_percent: float | None = Field(None, ge=30, le=250)
    position: Annotated[Literal["passenger-p", "freight-p", "freight-g"], Word] = "passenger-p"
    """A lambda train's brake position."""
    emergency: list[DecelerationStep] = []
    """A gamma train's emergency brake. If absent, 1.3 times the train's deceleration, and at least 0.3 m/s2 more."""
    service: list[DecelerationStep] = []
    """Its full service brake. If absent, 1.15 times the train's deceleration, and at least 0.15 m/s2 more."""
    emergency_build_up_s: float | None = Field(None, ge=0, le=60)
    """The equivalent build-up time of a gamma train's emergency brake; 1 s if absent."""
    service_build_up_s: float | None = Field(None, ge=0, le=60)
    """That of its service brake; 1.5 s if absent."""
    k_dry: float | None = Field(None, ge=0.3, le=1)
    """The share of a gamma train's emergency deceleration that is guaranteed on dry rails; 1 if absent."""
    k_wet: float | None = Field(None, ge=0.3, le=1)
    """The share of that which is left on wet rails; 1 if absent."""
    traction_cut_off_s: float | None = Field(None, ge=0, le=60)
    """From the command to cut traction until there is none; 0.5 s if absent."""
    service_brake_interface: bool = False
    """Whether supervision can command the service brake."""
    traction_cut_off_interface: bool = False
    """Whether supervision can cut traction before it brakes."""

    @model_validator(mode="after")
    def _one_model(self) -> Self:
        gamma = [name for name in _GAMMA_FIELDS if getattr(self, name) not in (None, [])]
        if self.braked_weight_percent is not None and gamma:
            raise ValueError(f"expected either braked_weight_percent or {gamma[0]}, not both")
        if self.braked_weight_percent is None and self.position != "passenger-p":
            raise ValueError("expected braked_weight_percent beside a brake position")
        for name, steps in (("emergency", self.emergency), ("service", self.service)):
            if steps and (steps[0].from_kmh or not _rising([step.from_kmh for step in steps])):
                raise ValueError(f"expected the steps of {name} by rising speed, the first from 0 km/h")
        return self


class TrainType(Model):
    id: Id
    kind: Annotated[Literal["integrity", "no-integrity", "unfitted"], Word] = "integrity"
    """ETCS with integrity monitoring, ETCS without it, or no ETCS."""
    length_m: float = Field(ge=1, le=4095)
    max_speed_kmh: Speed = 160
    acceleration_mps2: float = Field(0.8, ge=0.01, le=HIGHEST_RATE_MPS2)
    """The highest acceleration on level track. If absent beside a tractive effort, that alone limits it."""
    deceleration_mps2: float = Field(0.8, ge=0.05, le=HIGHEST_RATE_MPS2)
    """The deceleration in normal service on level track, as far as the brakes allow."""
    locator: Annotated[Literal["fused", "classic"], Word] = "fused"
    """All sensors on the track map, or only balises and the odometer."""
    mass_t: float | None = Field(None, ge=1, le=100_000)
    """Needed with a tractive effort or a resistance."""
    rotating_mass_percent: float | None = Field(None, ge=0, le=100)
    """What the rotating parts add to the train's inertia."""
    tractive_effort: list[TractiveEffort] = []
    """By rising speed, and linear between the points."""
    resistance: Resistance | None = None
    brakes: Brakes | None = None

    @model_validator(mode="after")
    def _traction(self) -> Self:
        if self.mass_t is None and (self.tractive_effort or self.resistance):
            raise ValueError("expected mass_t beside a tractive effort or a resistance")
        if not _rising([point.speed_kmh for point in self.tractive_effort]):
            raise ValueError("expected the points of tractive_effort by rising speed")
        if self.tractive_effort and not self.tractive_effort[0].force_kn:
            raise ValueError("expected a force above 0 at the first point of tractive_effort")
        if self.mass_t and self.tractive_effort and "acceleration_mps2" not in self.model_fields_set:
            strongest = max(point.force_kn for point in self.tractive_effort) / self.mass_t
            self.acceleration_mps2 = min(max(strongest, 0.01), HIGHEST_RATE_MPS2)
        return self

    @model_validator(mode="after")
    def _within_conversion_model(self) -> Self:
        if self.brakes and self.brakes.braked_weight_percent is not None:
            longest_m = 900 if self.brakes.position == "passenger-p" else 1500
            if self.max_speed_kmh > 200 or self.length_m > longest_m:
                raise ValueError(
                    f"expected at most 200 km/h and {longest_m} m with a braked weight in {self.brakes.position}; "
                    "give this train's brakes as decelerations"
                )
        return self


def _rising(speeds: list[float]) -> bool:
    return all(lower < higher for lower, higher in pairwise(speeds))
