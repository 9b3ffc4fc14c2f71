"""`ruc cases`"""

import argparse
from typing import Any

from ruc_core.errors import InputError
from ruc_ui.cli import arguments
from ruc_ui.cli.facts import case_facts, span_of
from ruc_ui.cli.streams import say_json
from ruc_ui.cli.tables import say_list, say_table

_COUNTED = ("buses", "lines", "units", "farms")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_json(parser)


def run(args: argparse.Namespace) -> None:
    from ruc_ui.store import catalogue

    found: dict[str, dict[str, Any]] = {}
    titles: dict[str, str] = {}
    damaged: dict[str, str] = {}
    for name in catalogue.case_names():
        try:
            case = catalogue.get_case(name)
            found[name], titles[name] = case_facts(case), case.title
        except InputError as error:
            damaged[name] = str(error.faults[0])
    if args.json:
        say_json(found | {name: {"error": cause} for name, cause in damaged.items()})
        return
    rows = [
        [name, *(f"{facts[key]:,}" for key in _COUNTED), span_of(facts), titles[name]]
        for name, facts in found.items()
    ]
    say_table(rows, "<>>>><<", ["Case", *map(str.capitalize, _COUNTED), "Data", "Name"])
    say_list("Cannot be read", [f"{name}: {cause}" for name, cause in damaged.items()])
