"""`ruc score`"""

import argparse
from pathlib import Path
from typing import Any

from ruc_core.case import Case
from ruc_core.evaluate import what_gives_way
from ruc_core.studies import NOT_FOR_A_SCORE, Scores, learned_from, score_plans
from ruc_ui.cli import arguments
from ruc_ui.cli.facts import say_approximations
from ruc_ui.cli.output import check_case_output, write_case_output
from ruc_ui.cli.progress import watching
from ruc_ui.cli.streams import say, say_json
from ruc_ui.cli.tables import say_list, say_prose, say_table
from ruc_ui.report.wording import operator_text, span_text

MOST_VIOLATIONS = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "The reserve, N-1, CO2 price and operator are the plans' own, unless given here. "
        "The date and a new day are only for tables of on and off, scored without a JSON plan."
    )
    arguments.add_case(parser)
    meaning = (
        "`ruc solve --json` output, or any tool's table of on and off; may be repeated, for plans "
        "of the same hours. One that begins later is a re-plan of the one before it"
    )
    given: dict[str, Any] = {"metavar": "FILE", "required": True}
    parser.add_argument("--plan", action="append", help=meaning, **given)
    meaning = (
        "what happened, laid out as a forecast: every farm, any plant, area or bus, and any "
        "trips, as in a column `Coal unit_max`"
    )
    parser.add_argument("--actuals", type=Path, help=meaning, **given)
    meaning = "write the case with these hours added to its history"
    arguments.add_output(parser, "CASE", meaning)
    arguments.add_force(parser)
    arguments.add_json(parser)
    arguments.add_daily(parser)
    arguments.add_options(parser, without=NOT_FOR_A_SCORE)


def run(args: argparse.Namespace) -> None:
    if args.output:
        check_case_output(args.output, args.force)
    grid, options = arguments.open_case(args), arguments.options_of(args)
    with watching(args) as watcher:
        more: dict[str, Any] = {"daily": arguments.daily_of(args), "to_learn": bool(args.output)}
        scores = score_plans(grid, args.plan, args.actuals, options, watcher, **more)
    if args.json:
        say_json(scores.to_dict())
    else:
        _say_scores(scores)
    if args.output:
        write_case_output(args.output, args.force, lambda: _learned(args, scores.case))


def _learned(args: argparse.Namespace, scored: Case) -> Case:
    """The grid is read again, since another command may have added a day to it meanwhile."""
    return learned_from(arguments.open_case(args, tell_guesses=False), scored)


def _say_scores(scores: Scores) -> None:
    case, plans = scores.case, scores.plans
    say(f"{case.title}, {span_text(case.day())}: scores on the actuals")
    say_approximations(case)
    say()
    operator = operator_text(scores.options.mode, (each.plan for each in plans))
    say_table([("Operator", f"{scores.options.mode}: {operator}")], "<<")
    say()
    currency = case.settings.currency
    columns = {
        "forecast_cost": f"At the forecast, {currency}",
        "total_cost": f"Really, {currency}",
        "penalty_cost": "Of it, penalties",
        "violation_mwh": "Violation, MWh",
    }
    table = [
        [each.name, each.method, *(f"{each.totals()[column]:,.2f}" for column in columns)]
        for each in plans
    ]
    say_table(table, "<<>>>>", ["Plan", "Method", *columns.values()])
    say()
    say_prose(scores.operator_note)
    for each in plans:
        gave_way = what_gives_way(each.score.problem, each.score.real.violations)
        say_list(f"{each.name}: what gave way", gave_way, MOST_VIOLATIONS)
    say_list("Notes", [note for note in scores.notes if note != scores.operator_note])
