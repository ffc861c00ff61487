"""Finds the format of each input, and puts what they hold together."""

from collections.abc import Sequence
from pathlib import Path

from rca_importers.account import Account
from rca_importers.builder import build_layout
from rca_importers.formats.mtct import graph_file, read_mtct
from rca_importers.options import Options
from rca_scenario.errors import InputError
from rca_scenario.model.scenario import Scenario


def import_files(paths: Sequence[Path], options: Options) -> tuple[Scenario, Account]:
    account = Account()
    if not (graph := graph_file(paths[0])):
        raise InputError(f"{paths[0]}: expected an MTCT folder")
    account.formats[str(paths[0])] = "MTCT"
    survey, timetable = read_mtct(paths[0], graph, account)
    layout = build_layout(survey, options, account)
    return Scenario(
        format="rca-scenario/1", name=survey.name, layout=layout, train_types=timetable.types, trains=timetable.trains
    ), account
