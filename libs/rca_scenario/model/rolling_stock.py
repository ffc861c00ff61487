"""What a train is and can do."""

from typing import Annotated, Literal

from pydantic import Field

from rca_scenario.model.fields import Id, Model, Speed, Word


class TrainType(Model):
    id: Id
    kind: Annotated[Literal["integrity", "no-integrity", "unfitted"], Word] = "integrity"
    """ETCS with integrity monitoring, ETCS without it, or no ETCS."""
    length_m: float = Field(ge=1, le=4095)
    max_speed_kmh: Speed = 160
    acceleration_mps2: float = Field(0.8, ge=0.01, le=5)
    """The highest acceleration on level track."""
    deceleration_mps2: float = Field(0.8, ge=0.05, le=5)
    """The full service brake on level track."""
    locator: Annotated[Literal["fused", "classic"], Word] = "fused"
    """All sensors on the track map, or only balises and the odometer."""
