"""`ruc audit`"""

import argparse
import datetime as dt
from dataclasses import replace
from functools import partial
from pathlib import Path

import ruc_core
from ruc_core.case import date_of, in_steps_of
from ruc_core.errors import InputError
from ruc_core.evaluate import AuditResult, Verdict, what_gives_way
from ruc_core.io import GivenPlan, read_commitment, read_past_plan
from ruc_core.methods import METHODS
from ruc_core.planning import Mode, Options, Problem, Progress, Solution, Watcher
from ruc_core.studies import case_of_plan, fixed_plan
from ruc_ui.cli import arguments
from ruc_ui.cli.facts import say_heading
from ruc_ui.cli.output import check_output, write_output
from ruc_ui.cli.progress import watching
from ruc_ui.cli.streams import say, say_json, tell
from ruc_ui.cli.tables import say_list, say_prose, say_table
from ruc_ui.text import step_heading, step_label

MOST_FARMS, MOST_VIOLATIONS = 6, 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_case(parser)
    which = parser.add_mutually_exclusive_group()
    meaning = "solve this method's plan, and audit it (default certified)"
    which.add_argument("--method", metavar="|".join(METHODS), help=meaning)
    meaning = "audit this plan: `ruc solve --json` output, or any tool's table of on and off"
    which.add_argument("--plan", type=Path, metavar="FILE", help=meaning)
    meaning = "audit against this uncertainty, not the set that the plan is made for"
    parser.add_argument("--against", metavar="PCT", help=meaning)
    arguments.add_output(parser, "FILE.csv", "write the wind that breaks the plan, if one does")
    arguments.add_json(parser)
    arguments.add_daily(parser)
    arguments.add_options(parser, without=["samples"])


def run(args: argparse.Namespace) -> None:
    check_output(args.output, [".csv"])
    Options.parse(uncertainty=args.against)
    with watching(args) as watcher:
        plan = _plan(args, watcher)
        watcher.on_progress(Progress("audit", "Looking for a proof, or a wind that breaks it", 0.0))
        found = ruc_core.audit(plan, uncertainty=args.against, budget=args.budget, watcher=watcher)
    if args.output and found.failure:
        from ruc_ui.report.tables import csv_bytes

        write_output(args.output, csv_bytes(found.failure.sources().reset_index()))
    if args.json:
        say_json(found.to_dict())
    else:
        _say_audit(found, plan.problem, args.plan.name if args.plan else f"the {plan.method} plan")


def _plan(args: argparse.Namespace, watcher: Watcher) -> Solution:
    case, options = arguments.problem_of(args)
    if args.plan is None:
        return ruc_core.solve(case, args.method or "certified", watcher=watcher, **options)
    given = read_commitment(args.plan, case)
    case = in_steps_of(case, Options.parse(**options).step_minutes or given.step_minutes)
    if given.has_series and not arguments.daily_of(args):
        past = read_past_plan(args.plan, case)
        case = case_of_plan(past)
        if past.look_ahead_h:  # its stores need reach their final energy only when that ends
            on, standby = (
                past.units.get(name, 0 * past.units["on"]) > 0 for name in ("on", "standby")
            )
            given = replace(given, hours=past.hours, on=on, standby=standby)
    made_for, asked = Options.parse(date=given.date).date, Options.parse(**options).date
    if arguments.daily_of(args):
        asked = case.day().date
    if not (given.numbered or asked) and case.dates and case.day().date not in _dates(given):
        asked = _dates(given)[0]
    if made_for and asked and made_for != asked:
        raise InputError(f"{args.plan}: the plan is for {made_for}, not {asked}")
    parsed = Options.parse(**options | {"date": asked or made_for})
    given = (given.by_number() if given.numbered else given).for_day(case.day(parsed.date))
    for note in given.notes:
        tell(note)
    return fixed_plan(case, given.on, given.standby, parsed, watcher)


def _dates(given: GivenPlan) -> list[dt.date]:
    return [date_of(second) for second in given.hours.seconds]


def _say_audit(found: AuditResult, problem: Problem, what: str) -> None:
    live = ", with the live operator" * (problem.options.mode is Mode.LIVE)
    say_heading(problem, f"audit of {what} against {found.wind_set}{live}")
    say_prose(f"{Verdict(found.verdict).label}. {found.reason}")
    if (failure := found.failure) is None:
        return
    say_list("What gives way", what_gives_way(problem, failure.violations), MOST_VIOLATIONS)
    heading, label = step_heading(problem.day), partial(step_label, problem.day)
    if farms := [farm.id for farm in problem.case.farms[:MOST_FARMS]]:
        say("\nThe wind that breaks it, MW")
        winds = zip(failure.wind().to_numpy(), problem.day.wind_mw, strict=True)
        rows = [
            [
                label(hour),
                *(f"{mw:,.1f}" for mw in (*wind[:MOST_FARMS], wind.sum(), forecast.sum())),
            ]
            for hour, (wind, forecast) in enumerate(winds, start=1)
        ]
        say_table(rows, ">" * (len(farms) + 3), [heading, *farms, "All farms", "Forecast"])
    if len((others := failure.sources().iloc[:, len(problem.case.farms) :]).columns):
        say("\nThe solar and load that break it, MW")
        others = others.iloc[:, :MOST_FARMS]
        rows = [
            [label(hour), *(f"{mw:,.1f}" for mw in each)] for hour, *each in others.itertuples()
        ]
        say_table(rows, ">" * (others.shape[1] + 1), [heading, *others.columns])
