"""The rolling backtest: what each policy would have cost on the wind that really blew."""

import datetime as dt
import itertools
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial

from ruc_core.case import WIND_ALONE, Case, SourceKind, in_steps_of, sources_of
from ruc_core.errors import InputError, NoPlanError, RucError, SolverError
from ruc_core.methods import OwnMethod
from ruc_core.planning import UNWATCHED, Options, Problem, Watcher, provenance, step_of
from ruc_core.runtime import Chain, Execution, Record, Task, Workload, execute
from ruc_core.studies.backtest.day import play_day
from ruc_core.studies.backtest.handover import State
from ruc_core.studies.backtest.hours import Hours
from ruc_core.studies.backtest.policy import EXAMPLES, Policy
from ruc_core.studies.backtest.replay import actual_kind, backtest_dates, replayed, why_no_backtest
from ruc_core.studies.backtest.result import Backtest
from ruc_core.studies.question import (
    about_case,
    about_options,
    assumptions_of,
    check_scenarios_fit,
    co2_price,
    fair_options,
    had_time,
    penalty_price,
    read_look_ahead,
)
from ruc_core.uncertainty import dates_with_actuals

LOOK_AHEAD_H = 6
MAX_POLICIES = 30
WEEK_DAYS = 7
_SAID_BY_POLICIES = ("date", "wind_set", "uncertainty", "coverage", "wind_reserve", "quantile")


@dataclass(frozen=True)
class Stretch:
    """Consecutive days, both ends included, each of which begins as the one before it ended."""

    first: dt.date
    last: dt.date

    @property
    def dates(self) -> list[dt.date]:
        return [self.first + dt.timedelta(day) for day in range((self.last - self.first).days + 1)]


def stretches(case: Case, first: object, last: object, days: int | None = None) -> list[Stretch]:
    """From `first` to `last`: one stretch, or independent ones of `days` days each."""
    start, end = Options.parse(date=first).date, Options.parse(date=last).date
    if start is None or end is None:
        raise InputError("a backtest needs its first and last day, written YYYY-MM-DD")
    if days is not None and (days != int(days) or days < 1):
        raise InputError(f"a stretch must be a whole number of days, 1 or more, not {days!r}")
    if not backtest_dates(case):
        raise InputError(f"{case.name} cannot be backtested: {why_no_backtest(case)}")
    _check_actuals(replayed(case), [Stretch(start, end)], actual_kind(case))
    dates = Stretch(start, end).dates
    return [Stretch(run[0], run[-1]) for run in _cut(dates, int(days or len(dates)))]


def run_backtest(
    case: Case,
    periods: Sequence[Stretch],
    policies: Sequence[object],
    options: Options,
    *,
    look_ahead_h: int = LOOK_AHEAD_H,
    execution: Execution = Execution(),  # noqa: B008
    watcher: Watcher = UNWATCHED,
) -> Backtest:
    """Run every policy through every stretch.

    The watcher gets the result so far each time that all policies have finished one more day. A
    cancelled backtest returns those days. A day without a plan ends its stretch, and its error is
    raised once the other stretches are finished and kept. Where the user's own function fails,
    only the days before that one are finished first.
    """
    given = in_steps_of(case.by_days(), options.step_minutes)
    case = replayed(given)
    rules = check_backtest(case, periods, policies, options, look_ahead_h)
    execution = _able_to_run(rules, execution)
    weeks = [week for period in periods for week in _cut(period.dates, WEEK_DAYS)]
    week_of = {date: number for number, week in enumerate(weeks, 1) for date in week}
    about = {**about_case(case), "study": "backtest", "look_ahead_h": int(look_ahead_h)}
    played: dict[dt.date, list[Record]] = {}
    kinds = dict.fromkeys(source.kind for source in sources_of(case, options.moving_kinds))
    failures: list[RucError] = []
    own_failures: dict[dt.date, RucError] = {}
    planners = [rule for rule in rules if not rule.foresight] or rules
    plans = [(rule.method, rule.options) for rule in planners]
    assumptions = assumptions_of(given, plans, but=_SAID_BY_POLICIES)
    hours = Hours.of(case)
    made = provenance(
        given,
        vars(replace(options.for_case(case), date=None, mode=rules[0].options.mode)),
        policies=[rule.name for rule in rules],
        stretches=[(period.first, period.last) for period in periods],
        look_ahead_h=int(look_ahead_h),
    )

    def so_far() -> Backtest:
        return Backtest(
            case_name=case.name,
            currency=case.settings.currency,
            synthetic=case.settings.synthetic,
            penalty_price=penalty_price(case, options),
            look_ahead_h=int(look_ahead_h),
            mode=str(rules[0].options.mode),
            policies=tuple(rule.name for rule in rules),
            sources=tuple(map(str, kinds)),
            days_asked=len(week_of),
            rows=tuple(row for day in played.values() if len(day) == len(rules) for row in day),
            approximations=case.approximations,
            assumptions=assumptions,
            absent=_absent(case),
            co2_price=co2_price(case, options),
            repeats_one_day=case is not given,
            provenance=made,
            hours=hours,
            **step_of(case, options),
        )

    def chain(policy: Policy, period: Stretch) -> Chain:
        state = State.of(case)
        for date in period.dates:
            if date >= min(own_failures, default=dt.date.max):
                return
            task = _task(about, policy, date, state, int(look_ahead_h))
            try:
                answer = yield task
            except RucError as error:
                if policy.function is not None:
                    own_failures.setdefault(date, error)
                elif isinstance(error, NoPlanError | SolverError):
                    failures.append(error)
                else:
                    raise
                return
            state = State(**answer["state"])
            row = {"policy": policy.name, "date": date.isoformat(), "week": week_of[date]}
            hours.add(policy.name, date.isoformat(), answer["hours"])
            played.setdefault(date, []).append({**row, **answer["totals"], "record": task.key})
            if watcher.on_partial and len(played[date]) == len(rules):
                watcher.on_partial(so_far())

    chains = [chain(rule, period) for period in periods for rule in rules]
    pieces = "days" if len(rules) == 1 else "policy-days"
    execute(
        case, Workload("backtest", chains, len(week_of) * len(rules), pieces), execution, watcher
    )
    if failure := own_failures[min(own_failures)] if own_failures else next(iter(failures), None):
        failure.finished = so_far()
        raise failure
    return so_far()


def _able_to_run(rules: Sequence[Policy], execution: Execution) -> Execution:
    """A function that cannot be sent to a worker runs here, unless workers were asked for."""
    for rule in rules if execution.workers != 1 else ():
        if rule.function is not None and (why := rule.function.why_not_sent()):
            if execution.workers is None and execution.scheduler is None:
                return replace(execution, workers=1)
            raise InputError(
                f"policy {rule.name!r} cannot be sent to a worker: {why}. Make that object inside "
                "the function, or use one worker"
            )
    return execution


def check_backtest(
    case: Case,
    periods: Sequence[Stretch],
    policies: Sequence[object],
    options: Options,
    look_ahead_h: int,
) -> list[Policy]:
    """The policies, once everything that can be refused before solving has been."""
    case = replayed(case)
    _check_dates(case, periods, options.moving_kinds)
    read_look_ahead(look_ahead_h)
    names = dict.fromkeys(
        each if isinstance(each, OwnMethod) else str(each).strip() for each in policies
    )
    if not 1 <= len(names) <= MAX_POLICIES:
        raise InputError(f"a backtest takes 1 to {MAX_POLICIES} policies, such as {EXAMPLES}")
    first = min(period.first for period in periods)
    dated = replace(options, date=first)
    rules = [
        Policy.parse(each, case, dated)
        if isinstance(each, str)
        else Policy.of_own(each, case, dated)
        for each in names
    ]
    mode = fair_options(case, [rule.method for rule in rules], options).mode
    rules = [replace(rule, options=replace(rule.options, mode=mode)) for rule in rules]
    for rule in rules:
        try:
            Problem.pose(case, rule.options, int(look_ahead_h))
            ends = rule.options, replace(rule.options, date=max(each.last for each in periods))
            check_scenarios_fit(case, ends, int(look_ahead_h))
        except InputError as error:
            raise InputError(f"policy {rule.name!r}: {error}") from None
    return rules


def _task(about: Record, policy: Policy, date: dt.date, state: State, look_ahead_h: int) -> Task:
    question = {
        **about,
        "method": policy.method,
        "foresight": policy.foresight,
        "options": about_options(replace(policy.options, date=date)),
        "state": asdict(state),
    }
    if policy.function is not None:
        question["function"] = policy.function.fingerprint
    work = partial(play_day, policy, date, state, look_ahead_h)
    # Earliest first: the policies then advance together, and a part of the study compares them.
    return Task(
        f"{policy.name} on {date}",
        question,
        work,
        date.toordinal(),
        partial(had_time, policy.options),
    )


def _absent(case: Case) -> tuple[str, ...]:
    """The totals that can only be zero on this case."""
    possible = {
        "overload_cost": bool(case.lines),
        "constraint_cost": bool(case.constraints),
        "store_short_cost": bool(case.stores),
        "co2_t": bool(case.co2_per_fuel.any()),
    }
    return tuple(name for name, can_be in possible.items() if not can_be)


def _cut(dates: list[dt.date], length: int) -> list[list[dt.date]]:
    return [dates[at : at + length] for at in range(0, len(dates), length)]


def _check_dates(case: Case, periods: Sequence[Stretch], kinds: Sequence[SourceKind]) -> None:
    for kind in dict.fromkeys(source.kind for source in sources_of(case, kinds)) or WIND_ALONE:
        _check_actuals(case, periods, kind)
    _check_apart(periods)


def _check_actuals(case: Case, periods: Sequence[Stretch], kind: SourceKind) -> None:
    known = dates_with_actuals(case, [kind])
    if not known:
        raise InputError(
            f"{case.name} cannot be backtested: that needs dated hours and a {kind.actuals} table "
            "that covers a whole day"
        )
    if not periods:
        raise InputError("a backtest needs at least one day")
    for period in periods:
        if period.last < period.first:
            raise InputError(f"the last day, {period.last}, is before the first, {period.first}")
        inside = known[0] <= period.first and period.last <= known[-1]
        if missing := set(period.dates if inside else [period.first, period.last]) - set(known):
            raise InputError(
                f"{case.name} lacks actual {kind} on {min(missing)}; "
                f"its actuals run from {known[0]} to {known[-1]}"
            )


def _check_apart(periods: Sequence[Stretch]) -> None:
    for one, other in itertools.pairwise(sorted(periods, key=lambda period: period.first)):
        if other.first <= one.last:
            raise InputError(f"{other.first} is in two stretches, and would be counted twice")
