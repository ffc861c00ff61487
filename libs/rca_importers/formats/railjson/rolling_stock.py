"""RailJSON rolling stock, which is in SI units."""

from typing import Any, Self

from pydantic import Field, model_validator

from rca_importers.account import Account
from rca_importers.files import Foreign, account_for_keys, validated
from rca_importers.timetable import Timetable


class _Effort(Foreign):
    speeds: list[float]
    max_efforts: list[float]

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.speeds) != len(self.max_efforts):
            raise ValueError("expected as many max_efforts as speeds")
        return self


class _Mode(Foreign):
    default_curve: _Effort


class _Efforts(Foreign):
    default_mode: str
    modes: dict[str, _Mode]

    @model_validator(mode="after")
    def _has_default(self) -> Self:
        if self.default_mode not in self.modes:
            raise ValueError(f"expected the default mode {self.default_mode!r} among the modes")
        return self


class _Davis(Foreign):
    A: float
    B: float
    C: float


class _Steps(Foreign):
    boundaries: list[float]
    values: list[float] = Field(min_length=1)

    def decelerations(self) -> list[dict[str, float]]:
        pairs = zip([0, *self.boundaries], self.values, strict=False)
        return [{"from_kmh": round(speed * 3.6, 1), "deceleration_mps2": value} for speed, value in pairs]


class _EtcsBrakes(Foreign):
    gamma_emergency: _Steps
    gamma_service: _Steps
    k_dry: _Steps
    k_wet: _Steps
    t_traction_cut_off: float
    t_bs1: float
    t_be: float


class _Gamma(Foreign):
    value: float


class _RollingStock(Foreign):
    name: str
    length: float
    max_speed: float
    mass: float
    inertia_coefficient: float = 1
    const_gamma: float | None = None
    gamma: _Gamma | None = None
    rolling_resistance: _Davis | None = None
    effort_curves: _Efforts
    etcs_brake_params: _EtcsBrakes | None = None


def read_rolling_stock(data: Any, file: str, timetable: Timetable, account: Account) -> None:
    stocks = (
        validated(list[_RollingStock], data, file) if isinstance(data, list) else [validated(_RollingStock, data, file)]
    )
    for stock in stocks:
        timetable.add_type(_train_type(stock), file)
        account.read("rolling stock", stock.name)
        account.left_out.count("traction modes other than the default one", len(stock.effort_curves.modes) - 1)
        if brakes := stock.etcs_brake_params:
            account_for_keys([brakes], "brake parameters", (), account)
            if len({*brakes.k_dry.values}) > 1 or len({*brakes.k_wet.values}) > 1:
                account.derived("brake correction factors that vary with speed, each set to its lowest", stock.name)
    account_for_keys(stocks, "rolling stock", ("railjson_version", "locked"), account)


def _train_type(stock: _RollingStock) -> dict[str, Any]:
    curve = stock.effort_curves.modes[stock.effort_curves.default_mode].default_curve
    kind: dict[str, Any] = {
        "id": stock.name,
        "length_m": stock.length,
        "max_speed_kmh": round(stock.max_speed * 3.6, 1),
        "mass_t": stock.mass / 1000,
        "rotating_mass_percent": round((stock.inertia_coefficient - 1) * 100, 2),
        "tractive_effort": [
            {"speed_kmh": round(speed * 3.6, 2), "force_kn": round(force / 1000, 2)}
            for speed, force in zip(curve.speeds, curve.max_efforts, strict=True)
        ],
    }
    if deceleration := stock.const_gamma or (stock.gamma and stock.gamma.value):
        kind["deceleration_mps2"] = deceleration
    if davis := stock.rolling_resistance:
        kind["resistance"] = {"a": davis.A, "b": davis.B, "c": davis.C}
    if brakes := stock.etcs_brake_params:
        kind["brakes"] = {
            "emergency": brakes.gamma_emergency.decelerations(),
            "service": brakes.gamma_service.decelerations(),
            "emergency_build_up_s": brakes.t_be,
            "service_build_up_s": brakes.t_bs1,
            "k_dry": min(brakes.k_dry.values),
            "k_wet": min(brakes.k_wet.values),
            "traction_cut_off_s": brakes.t_traction_cut_off,
        }
    return kind
