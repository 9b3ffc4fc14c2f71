"""`ruc scenarios`"""

import argparse

import ruc_core
from ruc_core.planning import OPTIONS, SET_OPTIONS
from ruc_ui.cli import arguments
from ruc_ui.cli.output import check_output, write_output
from ruc_ui.cli.streams import say

_USED = ("date", "scenarios", "seed", "scenario_file", *SET_OPTIONS)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Edit the table, and give it to --scenario-file."
    arguments.add_case(parser)
    arguments.add_output(parser, "FILE.csv", "in place of standard output")
    arguments.add_daily(parser)
    arguments.add_options(parser, without=OPTIONS.keys() - _USED)


def run(args: argparse.Namespace) -> None:
    from ruc_ui.report.tables import scenario_csv

    check_output(args.output, [".csv"])
    case, options = arguments.problem_of(args)
    text = scenario_csv(ruc_core.scenarios(case, **options))
    if args.output:
        write_output(args.output, text.encode("utf-8-sig"))
    else:
        say(text.rstrip("\n"))
