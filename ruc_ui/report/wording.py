"""A run's settings and results in words, for the command line and the report alike."""

from collections.abc import Callable, Collection, Iterable, Sequence

from ruc_core.case import Day, approximations_in
from ruc_core.evaluate import (
    ENERGIES,
    PENALTY_COSTS,
    RUNNING_COSTS,
    Dispatch,
    Verdict,
    energy_text,
    worst_hours,
)
from ruc_core.methods import declared, method_of_plan
from ruc_core.planning import Mode, Plan, Problem, Status, ViolationKind
from ruc_core.studies import (
    ACTUAL,
    FORECAST,
    MEAN,
    TIGHTENING,
    WORST,
    Compared,
    Comparison,
    CostDifference,
    Judged,
    ReserveScan,
    TextTable,
    contested_units,
    why_live,
)
from ruc_core.text import count, listing, money, mw, number, percent
from ruc_ui.text import capitalised, step_heading, step_label

STATUSES = {
    Status.OPTIMAL: "proven within the gap asked for",
    Status.TIME_LIMIT: "the best plan found before time ran out",
    Status.CANCELLED: "the best plan found before the solve was cancelled",
    Status.APPROXIMATE: "valid, but not proven within the gap asked for",
    Status.RUNNING: "the best plan so far",
    Status.GIVEN: "made elsewhere, so it has no bound and no gap",
}
_OPERATORS = {
    Mode.FORESIGHT: "{on}; output is redispatched knowing the whole day's wind",
    Mode.HOURLY: "{on}; output is redispatched knowing only the present hour",
    Mode.LIVE: "the day is run step by step, and quick-start units start and stop as is cheapest",
}
PLAN = "A plan says which power plants to switch on, before the wind is known."
CALLS = (
    "A call is a spell in which the operator ran a unit that the plan had off. Its start-up, "
    "no-load and fuel are part of the day's cost."
)
# Of the core's ENERGIES, for a tooltip.
MEANINGS = {
    "unserved_mwh": "Demand that is cut off: load shedding.",
    "overload_mwh": "Flow above a line's limit, summed over lines and hours.",
    "reserve_short_mwh": "Spinning reserve, held for outages, that had to be spent on the wind.",
    "surplus_mwh": "Output that nothing can take, or must-take wind that is spilled.",
    "spilled_mwh": "Wind that was available but not used: curtailment.",
}
_WINDS = {
    FORECAST: "If the forecast holds",
    MEAN: "Mean of {samples}",
    WORST: "At its worst {noun} found",
    ACTUAL: "On the actual {noun}",
}
_CALLED_WHEN = {
    FORECAST: "if the forecast holds",
    WORST: "at each plan's worst {noun} found",
    ACTUAL: "on the actual {noun}",
}
_ALWAYS_TOLD = ("fuel_cost", "unserved_mwh")
_NOTHING = 0.005
_COSTS = RUNNING_COSTS | {name: f"penalty: {label}" for name, label in PENALTY_COSTS.items()}


def sides(result: Compared) -> dict[str, Judged]:
    names = (name.capitalize() for name in result.names)
    return dict(zip(names, result.sides.values(), strict=True))


def versus(names: Sequence[str]) -> str:
    """`a against b`, or `a, b and c`."""
    return " against ".join(names) if len(names) == 2 else listing(names, len(names))


def settings_rows(problem: Problem, methods: Collection[str]) -> list[tuple[str, str]]:
    """Only the settings that bear on these methods' plans."""
    options, rows = problem.options, []
    used = {name for method in methods for name in declared(method).options}
    if "wind_set" in used:
        rows.append(("Wind set", problem.wind_set.label))
    if "scenarios" in used:
        file, drawn = options.scenario_file, f"{options.scenarios}, seed {options.seed}"
        rows.append(("Scenarios", f"those of {file.name}" if file else drawn))
    if "risk_weight" in used and options.risk_weight:
        tail = f"the dearest {options.risk_tail:g}% of the probability (CVaR)"
        rows.append(("Risk", f"{options.risk_weight:g}% of the weight is on {tail}"))
    if "quantile" in used:
        rows.append(("Derated to", derating(options.quantile)))
    if "paths" in used:
        rows.append(("Wind paths", str(options.paths)))
    reserve_mw = float(problem.reserve_mw.max())
    rows.append(("Spinning reserve", f"{options.reserve:g}% of peak load; {mw(reserve_mw)} held"))
    if "wind_reserve" in used:
        share = f"{options.wind_reserve:g}% of peak load"
        rows.append(("Wind reserve", f"{share}; {mw(problem.wind_reserve_mw)} (conventional plan)"))
    if has_co2(problem):
        price = money(problem.day.co2_price, problem.case.settings.currency)
        rows.append(("CO2 price", f"{price} a tonne, counted in the cost of fuel"))
    if options.n_1:
        rows.append(("Line outages", _outages(problem)))
    return rows


def span_text(day: Day) -> str:
    """`12 hours from 2020-07-15 12:00`, and then any look-ahead."""
    settings = day.case.settings
    own_h, ahead_h = (settings.hours_in(n) for n in (day.own_hours, day.hours - day.own_hours))
    first = day.clock[0] if day.date else f"{settings.step_noun} {day.clock[0]}"
    said = f"{own_h:g} {'hour' if own_h == 1 else 'hours'} from {first}"
    return f"{said} (looking {ahead_h:g} h further)" if ahead_h else said


def derating(quantile: float | None) -> str:
    return "the set's lowest wind" if quantile is None else f"the wind's {quantile:g}% quantile"


def operator_text(mode: Mode, plans: Iterable[Plan]) -> str:
    """What the operator may do with these plans."""
    calls = ", but units on standby may be called" * any(plan.standby.any() for plan in plans)
    return _OPERATORS[mode].format(on=f"on and off are fixed{calls}")


def operator_of(comparison: Compared) -> str:
    plans = (side.plan for side in sides(comparison).values())
    return operator_text(comparison.problem.options.mode, plans)


def live_reason(comparison: Compared) -> str:
    """Why the comparison is live, if there was no choice."""
    methods = [method_of_plan(side.plan) for side in sides(comparison).values()]
    live = comparison.problem.options.mode is Mode.LIVE
    return why_live(comparison.problem.case, methods) if live else ""


def _outages(problem: Problem) -> str:
    network = problem.network
    enforced, left_out = len(network.outages), len(network.splitting_outages)
    rest = f"; {left_out:,} left out because they would split the grid" if left_out else ""
    return f"N-1: {enforced:,} enforced{rest}"


def wind_name(comparison: Compared, wind: str) -> str:
    noun = comparison.problem.sources.scenario_noun
    samples = count(len(comparison.sampled_wind_mw), f"sampled {noun}")
    return _WINDS[wind].format(samples=samples, noun=noun)


def told_winds(comparison: Compared) -> tuple[str, ...]:
    """The headline winds that say something. With nothing uncertain, none is mean or worst."""
    problem = comparison.problem
    idle = [MEAN, WORST] * problem.wind_set.is_point + [ACTUAL] * (not problem.sources)
    return tuple(wind for wind in comparison.winds if wind not in idle)


def hardest_wind(comparison: Compared) -> str:
    return WORST if WORST in told_winds(comparison) else FORECAST


def verdict_label(side: Judged) -> str:
    """With nothing uncertain, there is nothing to be safe against."""
    empty = side.audit.verdict is Verdict.CERTIFIED and side.plan.problem.wind_set.is_point
    return "Serves the load" if empty else side.audit.verdict.label


def shortfalls(name: str, plan: Plan) -> list[str]:
    """What a plan's own method could not meet. A missed wind reserve is no violation once run."""
    margin = [each for each in plan.violations if each.kind is ViolationKind.WIND_RESERVE]
    real, said = [each for each in plan.violations if each not in margin], []
    day = plan.problem.day
    if real:
        worst = f"; the worst is {worst_hours(real)[0]}" * bool(real[1:])
        what = energy_text(real, day) + (worst or f"{real[0].place} in {real[0].step_name}")
        terms = "Even if the forecast holds" if plan.is_given else "On the terms it was planned for"
        said.append(f"{terms}, the {name} plan cannot avoid {what}.")
    if margin:
        said.append(
            f"The {name} plan holds up to {mw(max(each.mw for each in margin))} less wind reserve "
            f"than was asked, in {day.name_steps(each.hour for each in margin)}. That is a thinner "
            "margin, and not counted as a violation when the plan is run."
        )
    return said


def plan_warnings(name: str, plan: Plan) -> list[str]:
    said = []
    if plan.status in (Status.TIME_LIMIT, Status.CANCELLED):
        again = "Raise the time limit" if plan.status is Status.TIME_LIMIT else "Solve again"
        gap = percent(plan.gap_percent)
        said.append(
            f"The {name.lower()} plan is {STATUSES[plan.status]}; a better one may be up to "
            f"{gap} cheaper. {again} to close the gap."
        )
    said += shortfalls(name.lower(), plan)
    if plan.violations and not plan.is_given:
        said.append("Lower the uncertainty or reserve, or add capacity.")
    if doubts := approximations_in(plan.notes):
        said += [f"The {name.lower()} plan rests on an approximate import.", *doubts]
    return said


def total_tables(comparison: Compared) -> list[TextTable]:
    """Each plan's whole cost under each wind and, where the case has emission rates, its CO2."""
    if has_co2(comparison.problem):
        return [_cost_table(comparison), _co2_table(comparison)]
    return [_cost_table(comparison)]


def _cost_table(comparison: Compared) -> TextTable:
    rows, plans = [], list(comparison.sides.values())
    for wind in told_winds(comparison):
        costs, change = _cells([side.cost(wind) for side in plans], _whole), []
        if len(plans) == 2:
            change = [_change(plans[1].against(plans[0], wind))]
        violations = " / ".join(number(side.outcome(wind).violation_mwh.sum()) for side in plans)
        rows.append([wind_name(comparison, wind), *costs, *change, violations])
    header = [*_header(comparison), *(["%"] if len(plans) == 2 else []), "Violation, MWh"]
    return TextTable(f"Total cost, {comparison.problem.case.settings.currency}", header, rows)


def _co2_table(comparison: Compared) -> TextTable:
    rows = []
    for wind in told_winds(comparison):
        tonnes = [side.co2_t(wind) for side in comparison.sides.values()]
        rows.append([wind_name(comparison, wind), *_cells(tonnes, number)])
    return TextTable("CO2, t", _header(comparison), rows)


def has_co2(problem: Problem) -> bool:
    """Whether the case says what its fuels give off."""
    return bool(problem.case.co2_per_fuel.any())


def breakdown_table(comparison: Compared, wind: str) -> TextTable:
    """Each cost and violation apart, under one wind. Those that no plan has are left out."""
    totals = [side.outcome(wind).totals() for side in comparison.sides.values()]
    currency = comparison.problem.case.settings.currency
    rows = []
    for labels, unit, write in ((_COSTS, currency, _whole), (ENERGIES, "MWh", number)):
        for key, label in labels.items():
            values = [each[key] for each in totals]
            if key in _ALWAYS_TOLD or any(abs(value) > _NOTHING for value in values):
                rows.append([f"{capitalised(label)}, {unit}", *_cells(values, write)])
    return TextTable(wind_name(comparison, wind), _header(comparison), rows)


def _header(comparison: Compared) -> list[str]:
    names = list(sides(comparison))
    return ["", *names, "Difference"] if len(names) == 2 else ["", *names]


def _cells(values: Sequence[float], write: Callable[[float, bool], str]) -> list[str]:
    """Each plan's value and, of two plans, their difference."""
    cells = [write(value, False) for value in values]
    return [*cells, write(values[1] - values[0], True)] if len(values) == 2 else cells


def _change(difference: CostDifference) -> str:
    if difference.within_gap:
        return "within the gap"
    extra = difference.after - difference.before
    return percent(100 * extra / difference.before, signed=True) if difference.before > 0 else ""


def tightening_note(comparison: Compared) -> str:
    if not comparison.tightened:
        return ""
    return f"Costs were too close to call at first, so the plans that tied were {TIGHTENING}."


def solve_table(comparison: Compared) -> TextTable:
    """How far each plan can be trusted. No objectives: they measure different things."""
    judged = sides(comparison).values()
    rows = [
        ["Method", *(str(side.plan.method) for side in judged)],
        ["Audit", *(verdict_label(side) for side in judged)],
        ["Solve status", *(side.plan.status.replace("_", " ") for side in judged)],
        ["Proven gap", *(_gap_cell(side.plan) for side in judged)],
        ["Time", *(f"{side.plan.seconds:,.1f} s" for side in judged)],
    ]
    return TextTable("The plans", ["", *sides(comparison)], rows)


def _gap_cell(plan: Plan) -> str:
    return "none" if plan.is_given else f"{plan.gap_percent:.2f}%"


def scan_table(scan: ReserveScan) -> TextTable:
    currency, name = scan.comparison.problem.case.settings.currency, scan.comparison.names[1]
    rows = [
        [
            f"{point.wind_reserve:g}%{'' if point.held else ', not all held'}",
            point.verdict.label,
            _whole(point.cost),
            scan.against(point).brief(currency),
        ]
        for point in scan.points
    ]
    header = ["Wind reserve", "Audit", f"Cost, {currency}", f"The {name} plan costs"]
    note = scan.finding() if scan.complete else "The search was stopped before it ended."
    return TextTable(
        "The conventional plan at each wind reserve, at the forecast", header, rows, note
    )


def units_table(comparison: Compared) -> TextTable:
    """Of two plans, the hours that only one has a unit on. Of more, all the hours of each."""
    title, rows = "Units committed differently", []
    if isinstance(comparison, Comparison):
        for id, row in comparison.differing_units().to_dict("index").items():
            only = row["only_conventional"], row["only_robust"]
            rows.append([id, row["fuel"], number(row["max_mw"]), *only])
        plans = [f"Only in the {name} plan" for name in comparison.names]
        return TextTable(title, ["Unit", "Fuel", "MW", *plans], rows)
    for at in contested_units(comparison):
        unit = comparison.problem.case.units[at]
        spells = [_on_and_ready(side.plan, at) for side in comparison.sides.values()]
        rows.append([unit.id, unit.fuel, number(unit.max_mw), *spells])
    return TextTable(title, ["Unit", "Fuel", "MW", *sides(comparison)], rows)


def differing_note(comparison: Compared, most_shown: int) -> str:
    differing, units = len(contested_units(comparison)), comparison.problem.case.units
    if not differing:
        return "None: the plans commit the same units in every hour."
    said = f"The plans differ on {differing} of {count(len(units), 'unit')}."
    return (
        f"{said} The {most_shown} with most at stake are shown." if differing > most_shown else said
    )


def _on_and_ready(plan: Plan, unit: int) -> str:
    states = {"": plan.on[:, unit], "standby ": plan.standby[:, unit]}
    spells = [
        state + plan.problem.day.name_steps((flags.nonzero()[0] + 1).tolist())
        for state, flags in states.items()
        if flags.any()
    ]
    return "; ".join(spells) or "off"


def standby_spells(plan: Plan) -> list[tuple[str, int, float]]:
    """Each unit to keep ready, from which hour (from 1) to the end, and for at most what MW."""
    spells = [
        (unit, int(ready.argmax()) + 1, float(high_mw[ready].max()))
        for unit, ready, high_mw in zip(plan.unit_ids, plan.standby.T, plan.high_mw.T, strict=True)
        if ready.any()
    ]
    return sorted(spells, key=lambda spell: spell[1])


def standby_tables(comparison: Compared) -> list[TextTable]:
    """One for each plan that has units on standby."""
    tables = (standby_table(side.plan, name.lower()) for name, side in sides(comparison).items())
    return [table for table in tables if table.rows]


def standby_table(plan: Plan, name: str) -> TextTable:
    day, noun = plan.problem.day, plan.problem.case.settings.step_noun
    rows = [[unit, step_label(day, step), number(mw)] for unit, step, mw in standby_spells(plan)]
    header = ["Unit", f"Ready from {step_heading(day).lower()}", "May be asked for, MW"]
    ready = f"ready to start within the {noun}"
    note = f"Each stays off, and {ready}, from then to the end of the plan."
    return TextTable(f"Units that the {name} plan keeps on standby", header, rows, note)


def may_call(comparison: Compared) -> bool:
    """Whether the operator has any unit to start."""
    problem = comparison.problem
    if problem.options.mode is Mode.LIVE:
        return any(unit.on_call for unit in problem.case.units)
    return any(side.plan.standby.any() for side in sides(comparison).values())


def calls_table(comparison: Compared, dispatches: Iterable[Dispatch], title: str) -> TextTable:
    """The calls in one dispatch of each plan. The note sums them."""
    currency, sums = comparison.problem.case.settings.currency, []
    rows: list[list[str]] = []
    for name, dispatch in zip(comparison.names, dispatches, strict=True):
        for call in dispatch.calls:
            when = comparison.problem.day.name_steps(range(call.first_hour, call.last_hour + 1))
            rows.append([name.capitalize(), call.unit, when, number(call.mwh), _whole(call.cost)])
        cost = money(sum(call.cost for call in dispatch.calls), currency)
        made = f"{count(len(dispatch.calls), 'call')} for {cost}" if dispatch.calls else "no call"
        sums.append(f"{made} under the {name} plan")
    note = f"The operator makes {listing(sums)}." if rows else "The operator calls no unit."
    return TextTable(title, ["Plan", "Unit", "When", "MWh", f"Cost, {currency}"], rows, note)


def calls_tables(comparison: Compared) -> list[TextTable]:
    """One for each headline wind but the mean. None if the operator has no unit to start."""
    return [
        calls_table(
            comparison,
            [side.dispatch(wind) for side in sides(comparison).values()],
            f"Units called {when.format(noun=comparison.problem.sources.scenario_noun)}",
        )
        for wind, when in _CALLED_WHEN.items()
        if wind in told_winds(comparison) and may_call(comparison)
    ]


def _whole(value: float, signed: bool = False) -> str:
    return number(round(value), signed)
