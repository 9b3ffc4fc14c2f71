"""`ruc report`"""

import argparse
from pathlib import Path

from ruc_core.errors import InputError
from ruc_core.io import require_exact
from ruc_core.studies import Compared
from ruc_ui.cli import arguments
from ruc_ui.cli.compare import add_scan, say_finding, scan_of, solve_comparison
from ruc_ui.cli.facts import say_approximations
from ruc_ui.cli.output import check_output, write_output
from ruc_ui.cli.tables import say_prose
from ruc_ui.report.formats import WRITERS, file_bytes
from ruc_ui.store.scans import load_scan


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    arguments.add_case(parser, source)
    meaning = "a run saved by the dashboard: the id in its link, or `latest`"
    source.add_argument("--run", dest="saved", metavar="ID", help=meaning)
    meaning = "a report (.html), a workbook (.xlsx) or CSV files (.zip); may be repeated"
    arguments.add_output(parser, "FILE", f"{meaning} (default report.html)", action="append")
    arguments.add_methods(parser)
    add_scan(parser)
    arguments.add_daily(parser)
    arguments.add_options(parser)


def run(args: argparse.Namespace) -> None:
    outputs = args.output or [Path("report.html")]
    for path in outputs:
        check_output(path, WRITERS)
    comparison = solve_comparison(args) if args.saved is None else _saved(args)
    scan = scan_of(comparison, args) or (None if args.saved is None else load_scan(comparison))
    for path in outputs:
        write_output(path, file_bytes(comparison, path.suffix.lower(), scan))
    if scan and scan.complete:
        say_prose(scan.finding())
    say_finding(comparison)
    say_approximations(comparison)


def _saved(args: argparse.Namespace) -> Compared:
    from ruc_ui.store.codec import UnreadableError
    from ruc_ui.store.runs import list_runs, load_result

    methods = args.robust or args.rival or args.methods
    if methods or arguments.options_of(args) or arguments.daily_of(args):
        raise InputError("a saved run keeps its own settings: give --run, or a CASE with options")
    run_id = args.saved
    if run_id == "latest":
        run_id = next((info.id for info in list_runs() if not info.problem), None)
        if run_id is None:
            raise InputError(
                "no run has been saved yet: solve one in the dashboard, or give a CASE"
            )
    try:
        comparison = load_result(run_id)
    except UnreadableError as error:
        raise InputError(f"--run {args.saved}: {error}") from None
    if args.strict:
        require_exact(comparison, f"--run {args.saved}")
    return comparison
