"""railML 2 train parts, and the formations that they run with."""

import re
from collections.abc import Sequence

from rca_importers import xml
from rca_importers.account import Account
from rca_importers.formats.railml2.infrastructure import ocp_names
from rca_importers.timetable import DAY_S, Call, Service, Timetable, duration_s, roll_over_midnight

_SCOPES = ("scheduled", "published", "calculated", "earliest", "actual")
FASTEST_KMH = 600


def read_timetable(roots: Sequence[xml.Element], timetable: Timetable, account: Account) -> None:
    """The files may refer to each other."""
    ocps, vehicles, formations = (
        {element.get("id"): element for root in roots for element in root.iter(tag)}
        for tag in ("ocp", "vehicle", "formation")
    )
    for formation in formations.values():
        _read_formation(formation, vehicles, timetable, account)
    for part in (part for root in roots for part in root.iter("trainPart")):
        name = part.get("trainNumber") or part.get("name") or xml.text(part, "id")
        places = sorted(part.iterfind("ocpsTT/ocpTT"), key=lambda place: xml.number(place, "sequence", 0))
        stops = [place for place in places if place.get("ocpType") != "pass" or place in (places[0], places[-1])]
        calls = [_call(place, ocps) for place in stops]
        roll_over_midnight(calls)
        formation_id = next((used.get("formationRef", "") for used in part.iterfind("formationTT")), "")
        timetable.services.append(Service(name, xml.where(part), calls, formation_id, may_leave_layout=True))
        account.read.count("train parts", 1)
        account.left_out.count("passing times, since only stops are planned", len(places) - len(stops))
        account.left_out.count("operating periods; every train part runs once", len(part.findall("operatingPeriodRef")))
    others = (item for root in roots for item in root.iterfind("timetable/*/*"))
    xml.account_for_others(others, {"trainPart"}, account)


def _read_formation(
    formation: xml.Element, vehicles: dict[str | None, xml.Element], timetable: Timetable, account: Account
) -> None:
    members = [
        (vehicles[ref.get("vehicleRef")], xml.number(ref, "vehicleCount", 1))
        for ref in formation.iterfind("trainOrder/vehicleRef")
        if ref.get("vehicleRef") in vehicles
    ]
    name = xml.text(formation, "id")
    length_m = xml.number(
        formation, "length", sum(xml.number(vehicle, "length", 0) * count for vehicle, count in members)
    )
    if not length_m:
        account.left_out("formations of unknown length", name)
        return
    speeds = [xml.number(item, "speed", 0) for item in (formation, *(vehicle for vehicle, _ in members))]
    kind: dict[str, object] = {"id": name, "length_m": round(length_m, 3)}
    if plausible := [speed for speed in speeds if 0 < speed <= FASTEST_KMH]:
        kind["max_speed_kmh"] = min(plausible)
    timetable.add_type(kind, xml.where(formation))
    account.read.count("formations", 1)
    account.left_out.count("formations' traction and brake data; default performance is used", 1)


def _call(place: xml.Element, ocps: dict[str | None, xml.Element]) -> Call:
    ref = xml.text(place, "ocpRef")
    name, *also = ocp_names(ocps[ref]) if ref in ocps else [ref]
    call = Call(name, None, None, also=tuple(also), where=xml.where(place))
    timed = [times for times in place.iterfind("times") if times.get("arrival") or times.get("departure")]
    if timed:
        ranks = {scope: rank for rank, scope in enumerate(_SCOPES)}
        times = min(timed, key=lambda times: ranks.get(times.get("scope", ""), len(ranks)))
        call.arrival, call.departure = _time(times, "arrival"), _time(times, "departure")
    for stay in place.iterfind("stopDescription/stopTimes[@minimalTime]"):
        if (dwell_s := duration_s(stay.get("minimalTime", ""))) is None:
            raise xml.mistake(stay, f"minimalTime: expected a duration such as PT30S, not {stay.get('minimalTime')!r}")
        call.dwell_s = dwell_s
    return call


def _time(times: xml.Element, key: str) -> float | None:
    if not (text := times.get(key, "").strip()):
        return None
    if not (clock := re.fullmatch(r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(Z|[-+]\d\d:\d\d)?", text)):
        raise xml.mistake(times, f"{key}: expected a time such as 08:05:30, not {text!r}")
    day = max(0, xml.number(times, f"{key}Day", 0))
    return day * DAY_S + int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3] or 0)
