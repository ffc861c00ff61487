"""Fits a source's timetable to a layout: finds each place by name, and divides a service where it reverses."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import replace

from rca_api.timetable.v1 import rolling_stock_pb2
from rca_core import Railway
from rca_importers.account import Account
from rca_importers.files import validated
from rca_importers.options import Options
from rca_importers.survey import Names, tidy
from rca_importers.timetable import Call, Service, Timetable
from rca_scenario.build import build
from rca_scenario.errors import InputError, Mistake, suggestion
from rca_scenario.model.fields import to_wire
from rca_scenario.model.scenario import Scenario
from rca_scenario.model.timetable import Train
from rca_scenario.trains import TrainBuilder

DEFAULT_TYPE = "default"


def fit(scenario: Scenario, timetable: Timetable, aliases: dict[str, str], options: Options, account: Account) -> None:
    """Gives a scenario without trains those of the timetable."""
    types = {kind.id: kind for kind in scenario.train_types} | timetable.types
    for service in timetable.services:
        service.type = service.type or DEFAULT_TYPE
        if service.type not in types:
            timetable.add_type({"id": service.type, "length_m": options.train_length_m}, "--train-length")
            types[service.type] = timetable.types[service.type]
            what = f"train types of {options.train_length_m:g} m and default performance, for want of rolling stock"
            account.derived(what, service.type)
    scenario.train_types = list({kind.id: kind for kind in types.values()}.values())
    if not timetable.services:
        return
    fitter = _Fitter(scenario, aliases, options, account)
    for service in timetable.services:
        scenario.trains += fitter.trains(replace(service, type=types[service.type].id))
    if not scenario.trains:
        first = timetable.services[0]
        raise InputError(
            f"{first.where}: none of the timetable's {len(timetable.services)} trains can run between two stations "
            f"or borders of the layout; this one calls at {', '.join(repr(call.at) for call in first.calls[:4])}"
        )


def _key(name: str) -> str:
    """What stays the same however a name is typed: its letters and digits, without case or accents."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name.casefold()))


def _clock(seconds: float) -> str:
    return f"{seconds // 3600:.0f}:{seconds // 60 % 60:02.0f}:{seconds % 60:02.0f}"


class _Fitter:
    def __init__(self, scenario: Scenario, aliases: dict[str, str], options: Options, account: Account) -> None:
        self._options = options
        self._account = account
        self._ids = Names()
        layout = scenario.layout
        bare = Scenario(
            format=scenario.format, settings=scenario.settings, layout=layout, train_types=scenario.train_types
        )
        kinds = [to_wire(kind, rolling_stock_pb2.TrainType) for kind in scenario.train_types]
        self._builder = TrainBuilder(Railway(build(bare).configuration), kinds)
        self._edges = {edge.id for edge in layout.edges}
        self._borders = dict.fromkeys(node.id for node in layout.nodes if node.kind == "border")
        self._platforms: dict[str, list[str]] = defaultdict(list)
        for platform in layout.platforms:
            self._platforms[platform.station or platform.id].append(platform.id)
        names = [*self._platforms, *self._borders, *(platform.id for platform in layout.platforms)]
        self._exact = {name: name for name in names}
        self._exact = {alias: tidy(name) for alias, name in aliases.items() if tidy(name) in self._exact} | self._exact
        self._loose: dict[str, set[str]] = defaultdict(set)
        for alias, name in self._exact.items():
            self._loose[_key(alias)].add(name)

    def trains(self, service: Service) -> list[Train]:
        _require_order(service)
        calls = [found for call in service.calls if (found := self._located(call, service))]
        if len(calls) < 2:
            if len(service.calls) < 2 and not service.may_leave_layout:
                raise InputError(f"{service.where}: train {service.id!r} has one stop; expected at least two")
            self._account.left_out("trains with fewer than two calls on the layout", service.id)
            return []
        trains = []
        first = 0
        while first < len(calls) - 1:
            last, train = self._longest_run(service, calls, first)
            if train:
                trains.append(train.model_copy(update={"id": self._ids.claim(service.id)}))
            first = last
        if len(trains) > 1:
            self._account.derived("trains divided where they reverse, each part a train of its own", service.id)
        return trains

    def _longest_run(self, service: Service, calls: list[Call], first: int) -> tuple[int, Train | None]:
        """The furthest call that one train can reach from the first, and that train."""
        for last in range(len(calls) - 1, first, -1):
            train = self._train(service, calls[: last + 1], first)
            try:
                self._builder.build(train, ())
                return last, train
            except Mistake as mistake:
                cause = mistake.message
        if not service.may_leave_layout:
            where = calls[first + 1].where or service.where
            raise InputError(f"{where}: train {service.id!r} from {calls[first].at!r}: {cause}")
        self._account.left_out("runs between two calls for which the layout has no path or no room", service.id)
        return first + 1, None

    def _train(self, service: Service, calls: list[Call], first: int) -> Train:
        start, *stops, end = calls[first:]
        times = [time for call in calls[: first + 1] for time in (call.arrival, call.departure) if time is not None]
        if not times and not service.may_leave_layout:
            raise InputError(f"{start.where or service.where}: train {service.id!r} has no time at its first stop")
        times = times or [time for call in service.calls for time in (call.arrival, call.departure) if time][:1] or [0]
        from_border = start.at in self._borders and not first
        train = {
            "id": tidy(service.id) or "train",
            "type": service.type,
            "from": start.at,
            "to": end.at,
            "departure": times[-1],
            "entry_speed_kmh": service.entry_speed_kmh if from_border else None,
            "stops": [
                {"at": s.at, "arrival": s.arrival, "departure": s.departure, "dwell_s": s.dwell_s} for s in stops
            ],
            "arrival": end.departure if end.arrival is None else end.arrival,
            "route": [edge for name in service.route if (edge := tidy(name)) in self._edges],
        }
        return validated(Train, train, service.where)

    def _located(self, call: Call, service: Service) -> Call | None:
        where = call.where or service.where
        names = (call.at, *call.also)
        found = next((self._exact[name] for name in names if name in self._exact), None)
        for name in () if found else names:
            if len(alike := sorted(self._loose.get(_key(name), ()))) > 1:
                raise InputError(f"{where}: {name!r} may be {alike[0]!r} or {alike[1]!r}; expected one of them exactly")
            found = found or next(iter(alike), None)
        if found:
            return replace(call, at=self._platform(found, call.platform) if call.platform else found)
        if not service.may_leave_layout and not self._options.skip_unknown_stops:
            hint = suggestion(call.at, self._exact) or "; --skip-unknown-stops leaves such stops out"
            raise InputError(f"{where}: the layout has no station, platform or border {call.at!r}{hint}")
        self._account.left_out("calls at places that the layout does not have", call.at)
        return None

    def _platform(self, station: str, wanted: str) -> str:
        for platform in self._platforms.get(station, ()):
            if _key(platform) in (_key(wanted), _key(station + wanted)):
                return platform
        self._account.left_out(
            "platform numbers that the station does not have, so that any will do", f"{station} {wanted}"
        )
        return station


def _require_order(service: Service) -> None:
    latest = 0.0
    for call in service.calls:
        for time in (call.arrival, call.departure):
            if time is not None:
                if time < latest:
                    message = f"{_clock(time)} at {call.at!r} is earlier than the time before it, {_clock(latest)}"
                    raise InputError(f"{call.where or service.where}: train {service.id!r}: {message}")
                latest = time
