"""The test frames of ERTMSFormalSpecs, which were made with the ERA braking curves tool. No row is left out."""

import csv
import json
import re

import pytest
from tests.unit.braking.trains import model

from rca_braking import TargetLimits, under_train

pytestmark = pytest.mark.shared_data

POSITIONS = {"PassengerTrainInP": "passenger-p", "FreightTrainInP": "freight-p", "FreightTrainInG": "freight-g"}
FIELDS = {
    "EBD": "ebd_m",
    "EBI": "ebi_m",
    "SBI2": "sbi_m",
    "Warning": "warning_m",
    "Permitted": "permitted_m",
    "Indication": "indication_m",
}
ALL_BRAKES = "EddyCurrent_Magnetic_Regenerative"
ALL_SERVICE_BRAKES = "EddyCurrent_Regenerative"


def case_model(inputs):
    def number(key, field=None):
        return float(re.search(rf"{field} => ([\d.]+)", inputs[key])[1] if field else inputs[key])

    position = POSITIONS[inputs["BrakePosition"]]
    brakes = {
        "traction_cut_off_s": number("TractionModel", "Constant"),
        "service_brake_interface": inputs["SBCommandIsImplemented"] == "True",
        "traction_cut_off_interface": inputs["TractionCutOffInterfaceIsImplemented"] == "True",
    }
    national = {}
    if "BrakePercentage" in inputs:
        brakes |= {"braked_weight_percent": number("BrakePercentage"), "position": position}
        national["kr"] = number("IntegratedCorrectionFactorKrInt.Val0", "Value")
        national["kt"] = number("IntegratedCorrectionFactorForBrakeBuildUpTime")
        if position == "passenger-p":
            national["kv_passenger"] = number("IntegratedCorrectionFactorKvInt_PassengerTrain.Val0", "ValueA")
        else:
            national["kv_freight"] = number("IntegratedCorrectionFactorKvInt_FreightTrain.Val0", "Value")
    else:
        brakes |= {
            "emergency": [{"deceleration_mps2": number(f"EBModels.ModelSet.{ALL_BRAKES}.Val0", "Acceleration")}],
            "service": [{"deceleration_mps2": number(f"SBModels.ModelSet.{ALL_SERVICE_BRAKES}.Val0", "Acceleration")}],
            "emergency_build_up_s": number(f"T_brake_emergency.{ALL_BRAKES}"),
            "service_build_up_s": number(f"T_brake_service.{ALL_SERVICE_BRAKES}"),
        }
    return model(
        national,
        length_m=number("TrainLength"),
        max_speed_kmh=number("MaximumSpeed"),
        rotating_mass_percent=None if inputs["M_rotating_nom"] == "NA" else number("M_rotating_nom"),
        brakes=brakes,
    )


def test_every_row_of_the_14_cases_is_within_half_a_metre(shared):
    folder = shared / "data" / "braking"
    cases = json.loads((folder / "era_tool_cases.json").read_text(encoding="utf-8"))
    models = {name: case_model(case["inputs"]) for name, case in cases.items()}
    errors = {name: [] for name in cases}
    with (folder / "era_tool_curves.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            case, train = cases[row["case"]], models[row["case"]]
            gradients = under_train(case["gradients_m_permille"], train.length_m)
            target = TargetLimits(
                train, gradients, float(row["target_location_m"]), float(row["target_speed_kmh"]) / 3.6
            )
            ceiling_mps = float(case["inputs"]["MA.SignallingRelatedSpeedRestriction"]) / 3.6
            limits = target.at(float(row["speed_kmh"]) / 3.6, ceiling_mps=ceiling_mps)
            errors[row["case"]].append(
                abs(getattr(limits, FIELDS[row["curve"]]) - float(row["distance_before_target_m"]))
            )

    worst = {name: max(found) for name, found in errors.items()}
    print(f"{sum(map(len, errors.values()))} rows of {len(worst)} cases, worst error {max(worst.values()):.2f} m")
    assert len(worst) == 14
    assert {name: error for name, error in worst.items() if error > 0.5} == {}
