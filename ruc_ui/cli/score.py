"""`ruc score`"""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from ruc_core.case import Case
from ruc_core.errors import Fault, InputError
from ruc_core.evaluate import total_cost, what_gives_way
from ruc_core.io import PastPlan, read_past_plan
from ruc_core.methods import METHODS
from ruc_core.planning import MethodName, Options, Solution, Watcher
from ruc_core.studies import (
    Score,
    case_of_plan,
    fair_options,
    learned_from,
    score_plan,
    with_actuals,
)
from ruc_ui.cli import arguments
from ruc_ui.cli.audit import fixed_plan
from ruc_ui.cli.facts import say_approximations, title_of
from ruc_ui.cli.output import check_case_output, write_case_output
from ruc_ui.cli.progress import watching
from ruc_ui.cli.streams import say, say_json
from ruc_ui.cli.tables import say_list, say_table
from ruc_ui.report.wording import operator_text, span_text

MOST_VIOLATIONS = 30
_UNUSED = ("date", "samples", "scenarios", "seed", "paths", "quantile", "wind_reserve")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "The reserve, N-1, CO2 price and operator are the plans' own, unless given here."
    )
    arguments.add_case(parser)
    meaning = "`ruc solve --json` output; may be repeated, for plans of the same hours"
    given: dict[str, Any] = {"type": Path, "metavar": "FILE", "required": True}
    parser.add_argument("--plan", action="append", help=meaning, **given)
    meaning = "what happened, laid out as a forecast: every farm, and any plant, area or bus"
    parser.add_argument("--actuals", help=meaning, **given)
    meaning = "write the case with these hours added to its history"
    arguments.add_output(parser, "CASE", meaning)
    arguments.add_force(parser)
    arguments.add_json(parser)
    arguments.add_options(parser, without=_UNUSED)


def run(args: argparse.Namespace) -> None:
    if args.output:
        check_case_output(args.output, args.force)
    grid, options = arguments.open_case(args), arguments.options_of(args)
    plans = [read_past_plan(path, grid) for path in args.plan]
    for past in plans:
        if not past.hours.same_as(plans[0].hours):
            raise InputError(Fault(f"is for other hours than {plans[0].file}", past.file))
    options = _own_options(plans, options) | options
    cases = [with_actuals(case_of_plan(past), args.actuals) for past in plans]
    if args.output:
        learned_from(grid, cases[0])  # a plan that adds nothing is refused before the work starts
    methods = [METHODS.get(past.method, METHODS["conventional"]) for past in plans]
    mode = fair_options(grid, methods, Options.parse(**options)).mode
    with watching(args) as watcher:
        rebuilt = [_rebuilt(*pair, options, watcher) for pair in zip(plans, cases, strict=True)]
    scores = [score for plan in rebuilt if (score := score_plan(plan, mode))]
    if not scores:
        cause = "has no farm, and not all the plants or loads of any area"
        raise InputError(Fault(cause, args.actuals.name))
    rows = [_row(*each) for each in zip(plans, scores, strict=True)]
    notes = [*cases[0].notes[len(grid.notes) :], scores[0].basis]
    if args.json:
        about = {"notes": notes, "approximations": list(grid.approximations)}
        say_json({"case": grid.name, "mode": str(mode), "plans": rows, **about})
    else:
        _say_scores(cases[0], rows, operator_text(mode, rebuilt))
        for past, plan, score in zip(plans, rebuilt, scores, strict=True):
            gave_way = what_gives_way(plan.problem, score.real.violations)
            say_list(f"{past.file}: what gave way", gave_way, MOST_VIOLATIONS)
        say_list("Notes", notes)
    if args.output:
        write_case_output(args.output, args.force, lambda: _learned(args, cases[0]))


def _learned(args: argparse.Namespace, scored: Case) -> Case:
    """The grid is read again, since another command may have added a day to it meanwhile."""
    return learned_from(arguments.open_case(args, tell_guesses=False), scored)


def _own_options(plans: list[PastPlan], given: dict[str, Any]) -> dict[str, Any]:
    """What the plans were made with. They are scored alike, so `given` must settle a difference."""
    own: dict[str, Any] = {}
    for past in plans:
        try:
            Options.parse(**past.options)
        except InputError as error:
            raise InputError(Fault(f'"options": {error}', past.file)) from None
        for name, value in {"co2_price": None, **past.options}.items():
            if own.setdefault(name, value) != value and name not in given:
                flag = f"--{name.replace('_', '-')}"
                cause = f"was made with another {flag} than {plans[0].file}; give {flag} for both"
                raise InputError(Fault(f"{cause}, or score each alone", past.file))
    return own


def _rebuilt(past: PastPlan, case: Case, options: dict[str, Any], watcher: Watcher) -> Solution:
    """With the ranges that it promised, to which the hourly operator keeps."""
    on = past.units["on"]
    plan = fixed_plan(case, on, past.units.get("standby", 0 * on), options, watcher)
    if past.method not in METHODS or not {"low_mw", "high_mw"} <= past.units.keys() & past.stores:
        return plan
    return replace(
        plan,
        method=MethodName(past.method),
        low_mw=past.units["low_mw"],
        high_mw=past.units["high_mw"],
        store_low_mw=past.stores["low_mw"],
        store_high_mw=past.stores["high_mw"],
    )


def _row(past: PastPlan, score: Score) -> dict[str, Any]:
    return {
        "file": past.file,
        "method": past.method,
        "forecast_cost": round(total_cost(score.expected), 6),
        **{name: round(total, 6) for name, total in score.real.outcome.totals().items()},
        "violations": [violation.to_dict() for violation in score.real.violations],
    }


def _say_scores(case: Case, rows: list[dict[str, Any]], operator: str) -> None:
    say(f"{title_of(case)}, {span_text(case.day())}: scores on the actuals")
    say_approximations(case)
    say()
    say_table([("Operator", operator)], "<<")
    say()
    currency = case.settings.currency
    columns = {
        "forecast_cost": f"At the forecast, {currency}",
        "total_cost": f"Really, {currency}",
        "penalty_cost": "Of it, penalties",
        "violation_mwh": "Violation, MWh",
    }
    table = [[row["file"], row["method"], *(f"{row[c]:,.2f}" for c in columns)] for row in rows]
    say_table(table, "<<>>>>", ["Plan", "Method", *columns.values()])
