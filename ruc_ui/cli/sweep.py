"""`ruc sweep`"""

import argparse

import ruc_core
from ruc_core.errors import RucError
from ruc_core.methods import METHODS
from ruc_core.studies import BATTERY_HOURS, why_live
from ruc_core.text import RESTS_ON_IMPORT
from ruc_ui.cli import arguments
from ruc_ui.cli.output import check_study_outputs, write_study
from ruc_ui.cli.progress import watching
from ruc_ui.cli.streams import say, say_json, tell

_GRID = {
    "wind_capacity": ("PCT", "scale every farm: 200 doubles the case's wind"),
    "load": ("PCT", "scale every load: 110 adds a tenth"),
    "battery": ("MW", "add a battery of this power"),
    "battery_bus": ("BUS", "where (default beside the largest farm, or else the largest load)"),
    "battery_hours": ("HOURS", f"how long it lasts at full power (default {BATTERY_HOURS:g})"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "--date, --uncertainty, --coverage, --budget, --reserve, --wind-reserve and --co2-price "
        "take lists, 10,20,30, and the numbers take ranges, 10:35:5 (from, to, step). So do the "
        "grid's three sizes. Every combination is solved."
    )
    arguments.add_case(parser)
    parser.add_argument(
        "--method",
        action="append",
        metavar="|".join(METHODS),
        help="may be repeated (default conventional and certified)",
    )
    meaning = "judge every plan on winds from this one uncertainty level"
    parser.add_argument("--judge-at", metavar="PCT", help=meaning)
    meaning = "the table (.csv) or a report (.html), in place of standard output; may be repeated"
    arguments.add_output(parser, "FILE", meaning, action="append", default=[])
    arguments.add_json(parser)
    grid = parser.add_argument_group("the grid's sizes", "Each plan is then audited too.")
    for name, (shape, meaning) in _GRID.items():
        grid.add_argument(f"--{name.replace('_', '-')}", metavar=shape, help=meaning)
    arguments.add_daily(parser)
    arguments.add_options(parser)
    arguments.add_execution(parser)


def run(args: argparse.Namespace) -> None:
    check_study_outputs(args.output)
    case = arguments.open_case(args)
    settings = arguments.options_of(args) | arguments.daily_of(args) | arguments.execution_of(args)
    settings |= {name: getattr(args, name) for name in _GRID}
    if args.method:
        settings["methods"] = [name for given in args.method for name in given.split(",")]
    with watching(args) as watcher:
        found = ruc_core.sweep(case, judge_at=args.judge_at, watcher=watcher, **settings)
    if reason := why_live(case, [row["method"] for row in found.rows]):
        tell(reason)
    for each in found.approximations:  # standard output may be a table
        tell(f"{RESTS_ON_IMPORT}: {each}")
    for failure in found.failures:
        tell(f"ruc: {failure}")
    if found.rows:
        write_study(args.output, found)
    if args.json:
        say_json(found.to_dict())
    elif found.rows and not args.output:
        say(found.to_csv().rstrip("\n"))
    if found.rows and not args.json and not args.quiet:
        tell(found.headline())
    if not found.complete:
        raise RucError(
            f"only {len(found.rows)} of {found.points_asked} points are done; "
            "the same command goes on from there"
        )
