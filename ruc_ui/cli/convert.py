"""`ruc import`"""

import argparse
from pathlib import Path

import ruc_core
from ruc_core.case import Case
from ruc_core.io import BUNDLED, history_settings, means_bundled, write_template
from ruc_ui.cli import arguments
from ruc_ui.cli.facts import case_facts, say_case
from ruc_ui.cli.output import check_case_output, write_case_output
from ruc_ui.cli.streams import say, say_json, tell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    meaning = "a bundled name, or a file or folder: ours, MATPOWER, PGLib-UC, RTS-GMLC, PyPSA, "
    source.add_argument(
        "source", nargs="?", metavar="SOURCE", help=meaning + "Egret or UnitCommitment.jl"
    )
    source.add_argument("--template", action="store_true", help="write the Excel template instead")
    arguments.add_output(parser, "CASE", "a folder, a .zip or an .xlsx", required=True)
    arguments.add_force(parser)
    arguments.add_strict(parser)
    parser.add_argument("--name", help="the case's name")
    for kind in ("wind", "solar"):
        meaning = f'the generators that are {kind}: names, carriers or patterns, as "W1,*_{kind}_*"'
        parser.add_argument(f"--{kind}-generators", metavar="NAMES", help=meaning)
    meaning = "past forecasts and actuals of wind, solar or load: a file, folder or zip; repeatable"
    names = "--wind-history", "--history"
    parser.add_argument(*names, type=Path, action="append", metavar="FILE", help=meaning)
    meaning = 'settle what the history leaves open, as in "wind capacity=57590"; repeatable'
    parser.add_argument("--history-setting", action="append", metavar="NAME=VALUE", help=meaning)
    study = parser.add_argument_group("making a MATPOWER file into a study")
    meaning = "a day of load: typical, or a multiplier for each hour"
    study.add_argument("--load-shape", metavar="typical|0.7,0.65,...", help=meaning)
    study.add_argument("--wind", metavar="BUS:MW,...", help="add wind farms")
    meaning = "assume typical minimum outputs, times, ramps and start-up costs"
    study.add_argument("--typical-commitment", action="store_true", help=meaning)
    arguments.add_json(parser)


def run(args: argparse.Namespace) -> None:
    output: Path = args.output
    check_case_output(output, args.force)
    if args.template:
        write_template(output)
        tell(f"Wrote {output}")
        return
    case = write_case_output(output, args.force, lambda: _imported(args))
    if args.json:
        say_json(case_facts(case))
    else:
        say(f"{case.title}\n")
        say_case(case)


def _imported(args: argparse.Namespace) -> Case:
    return ruc_core.import_case(
        BUNDLED / args.source if means_bundled(args.source) else args.source,
        load_shape=args.load_shape,
        wind=args.wind,
        typical_commitment=args.typical_commitment,
        wind_generators=args.wind_generators,
        solar_generators=args.solar_generators,
        wind_history=args.wind_history,
        history_settings=history_settings(args.history_setting or ()),
        name=args.name,
        strict=args.strict,
    )
