"""Settings of the vehicle locators."""

from pydantic import Field

from rca_scenario.model.fields import Model


class VehicleLocatorSettings(Model):
    balise_accuracy_m: float = Field(1, ge=0.01, le=63)
    """The most by which a balise reading misplaces the train."""
