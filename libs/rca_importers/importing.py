"""Puts together what the inputs hold: one layout, and any rolling stock and timetables."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from rca_importers.account import Account
from rca_importers.builder import build_layout
from rca_importers.fitting import fit
from rca_importers.formats.ccs_tms import read_ccs_tms
from rca_importers.formats.mtct import read_mtct
from rca_importers.formats.osm import reading as osm
from rca_importers.formats.osm.data import Map
from rca_importers.formats.osm.geojson import GeoJson
from rca_importers.formats.osm.network import survey_map
from rca_importers.formats.railjson import infrastructure as railjson
from rca_importers.formats.railjson.rolling_stock import read_rolling_stock
from rca_importers.formats.railjson.schedules import read_schedules
from rca_importers.formats.railml2 import infrastructure as railml2
from rca_importers.formats.railml2.timetable import read_timetable
from rca_importers.formats.railml3.infrastructure import read_railml3
from rca_importers.formats.table.rows import read_rows
from rca_importers.formats.table.sheets import read_csv, read_xlsx
from rca_importers.inputs import Format, Input, read_inputs
from rca_importers.options import Options
from rca_importers.survey import Survey, tidy
from rca_importers.timetable import Timetable
from rca_scenario.build import build
from rca_scenario.checks import measure
from rca_scenario.errors import InputError, Mistake
from rca_scenario.load import load
from rca_scenario.model.layout import Layout
from rca_scenario.model.scenario import Scenario
from rca_scenario.traffic import without_trains
from rca_scenario.write import write_scenario

PLATFORM_MARGIN_M = 30
"""How much longer than the longest train a derived platform is."""

Inputs = dict[Format, list[Input]]
LayoutReader = Callable[[], Survey | Scenario]


def import_to_file(paths: Sequence[Path], output: Path, options: Options) -> tuple[dict[str, float], Account]:
    """Returns the size of what was written, and the account. An earlier file stays as it is unless all goes well."""
    scenario, account = import_files(paths, options)
    figures = measure(write_scenario(scenario, output).configuration.layout) | {"trains": len(scenario.trains)}
    _account_for_defaults(scenario.layout, figures, account)
    return figures, account


def _account_for_defaults(layout: Layout, figures: dict[str, float], account: Account) -> None:
    """What is not in the file, but derived from its defaults each time that it is loaded."""
    defaults = layout.defaults
    by_length = (
        "at points only" if defaults.ttd_length_m == "off" else f"at points, and of up to {defaults.ttd_length_m} m"
    )
    blades = figures["points"] + 2 * figures["slips"] + figures["derailers"]
    settled = {section.node for section in layout.allocation_sections}
    junctions = [node for node in layout.nodes if (node.toe or node.side_a) and node.id not in settled]
    for what, count in (
        (
            "TTDs between the detectors" if layout.detectors is not None else f"TTDs {by_length}",
            figures["ttds"] - len(layout.ttds),
        ),
        (
            f"VSS of up to {defaults.vss_length_m} m",
            figures["vss"] - len(layout.vss),
        ),
        (f"balises, at most {defaults.balise_spacing_m} m apart", figures["balises"] - len(layout.balises or ())),
        (f"DPS groups of up to {defaults.dps_m} m", blades - len(layout.dps_groups)),
        (
            f"fouling points up to {defaults.fouling_m} m from their junction",
            sum(not node.fouling_m for node in junctions),
        ),
        (
            f"edges at {defaults.speed_kmh} km/h wherever the source gives no speed",
            sum(not edge.speed_kmh for edge in layout.edges),
        ),
    ):
        account.derived.count(what.replace(".0 ", " "), int(count))


def import_files(paths: Sequence[Path], options: Options) -> tuple[Scenario, Account]:
    """Raises an `InputError` unless the inputs hold exactly one layout."""
    inputs = read_inputs(paths)
    account = Account({str(item.path): kind.value for kind, items in inputs.items() for item in items})
    timetable = Timetable()
    layouts = list(_layouts(inputs, options, timetable, account))
    if len(layouts) > 1:
        raise InputError(f"{layouts[0][0]} and {layouts[1][0]}: each holds a layout; expected one, with any timetables")
    found = layouts[0][1]() if layouts else None
    _read_timetables(inputs, found, timetable, account)
    if not found:
        held = f"{len(timetable.services)} trains" if timetable.services else "rolling stock" if timetable.types else ""
        cause = f"holds {held} but no track; give a layout with it: rca import LAYOUT {paths[0]} -o FILE"
        raise InputError(f"{paths[0]}: {cause if held else 'holds no track'}")
    path = layouts[0][0]
    try:
        if isinstance(found, Survey):
            longest_m = max((kind.length_m for kind in timetable.types.values()), default=options.train_length_m)
            options = replace(options, platform_length_m=max(options.platform_length_m, longest_m + PLATFORM_MARGIN_M))
            name = tidy(found.name or re.sub(r"(\.[a-z]+)+$", "", path.name, flags=re.IGNORECASE))
            scenario = Scenario(format="rca-scenario/1", name=name, layout=build_layout(found, options, account))
        else:
            scenario = _without_trains(found, timetable, account)
        fit(scenario, timetable, found.aliases if isinstance(found, Survey) else {}, options, account)
    except Mistake as mistake:
        raise InputError(f"{path}: gives a layout that cannot be built: {mistake}") from None
    return scenario, account


def _layouts(
    inputs: Inputs, options: Options, timetable: Timetable, account: Account
) -> Iterator[tuple[Path, LayoutReader]]:
    """Each layout among the inputs, and how to read it. CCS/TMS files make one together, and so do maps."""
    for path, graph in inputs[Format.MTCT]:
        yield path, partial(read_mtct, path, graph, timetable, account)
    for path, root in inputs[Format.RAILML_2]:
        if railml2.has_track(root):
            yield path, partial(railml2.read_infrastructure, root, str(path), account)
    for path, root in inputs[Format.RAILML_3]:
        yield path, partial(read_railml3, root, str(path), account)
    for path, data in inputs[Format.RAILJSON]:
        yield path, partial(railjson.read_infrastructure, data, str(path), account)
    for path, _ in inputs[Format.SCENARIO]:
        yield path, partial(_read_scenario, path, options)
    if files := sorted(inputs[Format.CCS_TMS], key=lambda item: item.content.tag != "infrastructure"):
        yield files[0].path, partial(read_ccs_tms, [(str(path), root) for path, root in files], account)
    if maps := [*inputs[Format.OSM_XML], *inputs[Format.OSM_PBF], *inputs[Format.OVERPASS], *inputs[Format.GEOJSON]]:
        yield maps[0].path, partial(_read_maps, inputs, maps, options, account)


def _read_maps(inputs: Inputs, maps: list[Input], options: Options, account: Account) -> Survey:
    whole = Map()
    for _, root in inputs[Format.OSM_XML]:
        osm.read_xml(root, whole)
    for path, _ in inputs[Format.OSM_PBF]:
        osm.read_pbf(path, whole)
    for path, data in inputs[Format.OVERPASS]:
        osm.read_overpass(data, str(path), whole)
    for path, data in inputs[Format.GEOJSON]:
        features = GeoJson(data, str(path))
        if features.has_relations:
            if len(maps) > 1:
                raise InputError(f"{path}: holds a whole layout of net elements; expected no other map with it")
            return features.net_elements(account)
        features.add_to(whole, account)
    return survey_map(whole, str(maps[0].path), options, account)


def _read_scenario(path: Path, options: Options) -> Scenario:
    if options.defaults or options.ttds != "source" or options.open_ends:
        raise InputError(f"{path}: is a scenario already; set its `layout.defaults` instead of giving layout options")
    scenario, source = load(str(path.absolute()))
    source.name = str(path)
    with source.locating():
        build(scenario)
    return scenario


def _read_timetables(inputs: Inputs, layout: Survey | Scenario | None, timetable: Timetable, account: Account) -> None:
    survey = layout if isinstance(layout, Survey) else None
    read_timetable([root for _, root in inputs[Format.RAILML_2]], timetable, account)
    for path, data in inputs[Format.RAILJSON_STOCK]:
        read_rolling_stock(data, str(path), timetable, account)
    for path, data in inputs[Format.RAILJSON_SCHEDULES]:
        read_schedules(data, str(path), survey, timetable, account)
    stations = _place_names(layout) if layout else []
    sheets = [sheet for path, raw in inputs[Format.CSV] for sheet in read_csv(raw, str(path), stations, account)]
    sheets += [sheet for path, raw in inputs[Format.XLSX] for sheet in read_xlsx(raw, str(path), account)]
    for sheet in sheets:
        read_rows(sheet, timetable, account)


def _place_names(layout: Survey | Scenario) -> list[str]:
    if isinstance(layout, Scenario):
        return [
            *(node.id for node in layout.layout.nodes),
            *(item.station or item.id for item in layout.layout.platforms),
        ]
    return [
        *layout.aliases,
        *(item.station for item in layout.platforms),
        *(item.station for item in layout.stopping_points),
    ]


def _without_trains(scenario: Scenario, timetable: Timetable, account: Account) -> Scenario:
    """A timetable takes the place of a scenario's own trains."""
    if not timetable.services and not timetable.types:
        raise InputError(f"{next(iter(account.formats))}: is a scenario already; give a timetable to import into it")
    if not timetable.services:
        return scenario
    bare = without_trains(scenario)
    account.left_out.each("trains of the scenario, which the timetable replaces", (t.id for t in scenario.trains))
    gone = len(scenario.faults) + len(scenario.dispatch) - len(bare.faults) - len(bare.dispatch)
    account.left_out.count("faults and commands for those trains", gone)
    return bare
