"""How two saved runs differ: in what was asked, in what it costs, and in what is committed."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
from dash import html

from ruc_core import text
from ruc_core.case import Case, Day, schema, series_columns
from ruc_core.evaluate import Verdict
from ruc_core.studies import ACTUAL, FORECAST, MEAN, WORST, Comparison, CostDifference, Judged
from ruc_ui.figures.plans import commitment_differences
from ruc_ui.report.assumptions import assumption_rows
from ruc_ui.store.catalogue import digest_of
from ruc_ui.store.runs import load_run, run_info
from ruc_ui.web.compare.scoreboard import cost_change, verdict_badge
from ruc_ui.web.shell import components as ui
from ruc_ui.web.shell.unfinished import unfinished_notice

_WINDS = {
    FORECAST: "if the forecast holds",
    MEAN: "mean over sampled winds",
    WORST: "at the worst wind found",
    ACTUAL: "at the actual wind",
}
_RULES = ("must_take_wind", "reserve_uses_ramp", "system_ratio", "penalty_price", "co2_price")
_EQUIPMENT = ("stores", "units", "lines", "farms", "plants", "links")
# The rows that belong to each kind of rule, and their column that says to which.
_PARTS = {
    "constraints": ("constraint_terms", "constraint"),
    "reserves": ("reserve_offers", "reserve"),
}
_PLANS = ("conventional", "robust")


def difference(one: str, other: str) -> list[Any]:
    """A is the run with less storage, or else the earlier one."""

    def order(run_id: str) -> tuple[int, str]:
        return len(load_run(run_id).problem.case.stores), run_info(run_id).created

    first, second = sorted((one, other), key=order)
    a, b = load_run(first), load_run(second)
    names = f"A: {run_info(first).title}  ·  B: {run_info(second).title}"
    asked = ui.table(["Input", "A", "B"], _settings(a, b), text_columns=3)
    return [
        ui.card(None, ui.finding(saving(a, b), [names, html.Br(), _caveat(a, b)])),
        unfinished_notice(first, "Run A. "),
        unfinished_notice(second, "Run B. "),
        ui.columns(ui.card("Results", _results(a, b)), ui.card("Inputs that differ", asked)),
        *_commitments(a, b),
    ]


def saving(a: Comparison, b: Comparison) -> str:
    """What going from run A to run B saves each plan."""
    if _currency(a) != _currency(b):
        return "These runs are in different currencies, so their costs cannot be compared."
    if a.cut_short or b.cut_short:
        return "These runs cannot be ranked until both are finished."
    if (changed := _other_methods(a, b)) and _same_question(a, b):
        return " ".join(_between_methods(*pair, _currency(a)) for pair in changed)
    subject = "The added storage" if _only_adds_storage(a, b) else "Against run A, run B"

    def saved(plan: str, wind: str) -> str:
        change = _change(getattr(a, plan), getattr(b, plan), wind)
        amount, name = text.money(abs(change.extra), _currency(a)), _names(a, b)[plan]
        if change.within_gap:
            gap = text.percent(change.gap_percent)
            return f"changes the {name} plan's cost by less than the solver's {gap} gap"
        if change.same:
            return f"changes nothing for the {name} plan"
        if change.extra < 0:
            return f"saves the {name} plan {amount}"
        return f"costs the {name} plan {amount} more"

    calm, worst = (" and ".join(saved(plan, wind) for plan in _PLANS) for wind in (FORECAST, WORST))
    return f"{subject} {calm} if the forecast holds. At the worst wind found, it {worst}."


def _change(a: Judged, b: Judged, wind: str) -> CostDifference:
    gap = max(a.plan.gap_percent, b.plan.gap_percent)
    return CostDifference(_cost(a, wind), _cost(b, wind), gap)


def _names(a: Comparison, b: Comparison) -> dict[str, str]:
    """What to call each of `_PLANS` in both runs at once."""
    pairs = zip(_PLANS, a.names, b.names, ("rival", "robust"), strict=True)
    return {plan: one if one == other else either for plan, one, other, either in pairs}


def _other_methods(a: Comparison, b: Comparison) -> list[tuple[Judged, Judged]]:
    pairs = [(getattr(a, plan), getattr(b, plan)) for plan in _PLANS]
    return [(one, other) for one, other in pairs if one.plan.method != other.plan.method]


def _same_question(a: Comparison, b: Comparison) -> bool:
    same_case = digest_of(a.problem.case) == digest_of(b.problem.case)
    return same_case and a.problem.options == b.problem.options


def _between_methods(a: Judged, b: Judged, currency: str) -> str:
    def extra(wind: str) -> str:
        change = _change(a, b, wind)
        amount = (
            f"{text.money(abs(change.extra), currency)} {'more' if change.extra > 0 else 'less'}"
        )
        return amount if change.extra else change.words(currency)

    def audited(side: Judged) -> str:
        verb = "" if side.audit.verdict is Verdict.FAILS else "is "
        return f"the {side.plan.method} plan {verb}{side.audit.verdict.label.lower()}"

    return (
        f"Against the {a.plan.method} plan, the {b.plan.method} plan costs "
        f"{extra(FORECAST)} if the forecast holds and {extra(WORST)} at the worst "
        f"wind found. In the audit, {audited(a)} and {audited(b)}."
    )


def _only_adds_storage(a: Comparison, b: Comparison) -> bool:
    before, after = a.problem.case, b.problem.case
    alike = a.problem.options == b.problem.options and not _other_methods(a, b)
    return (
        alike
        and set(before.stores) < set(after.stores)
        and not _case_changes(before, after)[1:]
        and _same_day(a, b)
    )


def _same_day(a: Comparison, b: Comparison) -> bool:
    first, second = a.problem.day, b.problem.day
    rules = all(
        getattr(first.case.settings, name) == getattr(second.case.settings, name) for name in _RULES
    )
    same_series = all(map(_alike, _series(first), _series(second)))
    return rules and same_series and not _hourly_changes(first, second)


def _series(day: Day) -> list[np.ndarray]:
    return [day.load_mw, day.wind_mw, day.plant_max_mw]


def _alike(first: np.ndarray, second: np.ndarray) -> bool:
    return first.shape == second.shape and bool(np.allclose(first, second, equal_nan=True))


def _case_changes(before: Case, after: Case) -> list[tuple[str, str, str]]:
    """For each kind of equipment and of rule, storage first, the items that differ."""
    rows = []
    for kind in (*_EQUIPMENT, "fuels", *_PARTS):
        old, new = _described(before, kind), _described(after, kind)
        if old != new:
            rows.append((f"{kind.capitalize()} that differ", _only(old, new), _only(new, old)))
    return rows


def _described(case: Case, kind: str) -> dict[str, object]:
    """Each item by its id. A constraint's terms are part of it, as a reserve's offers are."""
    if kind not in _PARTS:
        return {item.id: item for item in getattr(case, kind)}
    field, owner = _PARTS[kind]
    parts, rows = getattr(case, field), case.indices_by(field, owner)
    return {
        item.id: (item, Counter(parts[at] for at in rows.get(item.id, ())))
        for item in getattr(case, kind)
    }


def _hourly_changes(before: Day, after: Day) -> list[tuple[str, str, str]]:
    """For each table of hourly changes, the columns that differ."""
    rows, first, second = [], _hourly(before), _hourly(after)
    for table, old in first.items():
        if old != (new := second[table]):
            rows.append((f"Hourly {table.replace('_', ' ')}", _only(old, new), _only(new, old)))
    return rows


def _hourly(day: Day) -> dict[str, dict[str, object]]:
    """The cells that are not blank, by table, column and hour."""
    tables = series_columns(day.case)
    found: dict[str, dict[str, object]] = {table.name: {} for table in schema.HOURLY_TABLES}
    for table, columns in found.items():
        for name, column in tables.get(table, {}).items():
            values = column[day.rows]
            if cells := {int(hour): values[hour] for hour in np.flatnonzero(~np.isnan(values))}:
                columns[name] = cells
    return found


def _only(own: Mapping[str, object], other: Mapping[str, object]) -> str:
    return text.listing(sorted(id for id in own if own[id] != other.get(id))) or "none"


def _settings(a: Comparison, b: Comparison) -> list[tuple[str, str, str]]:
    first, second = (
        {
            "Rival": str(each.conventional.plan.method),
            "Robust method": str(each.robust.plan.method),
            **dict(assumption_rows(each)),
        }
        for each in (a, b)
    )
    for rows in (first, second):
        rows["Case fingerprint"] = rows.get("Case fingerprint", "")[:12]
    pairs = [(name, first.get(name, "none"), second.get(name, "none")) for name in first | second]
    changed = [pair for pair in pairs if pair[1] != pair[2]]
    changed += _case_changes(a.problem.case, b.problem.case)
    changed += _hourly_changes(a.problem.day, b.problem.day)
    return changed or [("None", "", "")]


def _results(a: Comparison, b: Comparison) -> Any:
    rows: list[list[Any]] = []
    currency, other = _currency(a), _currency(b)
    for plan in _PLANS:
        first, second = getattr(a, plan), getattr(b, plan)
        methods = [html.B(str(side.plan.method)) for side in (first, second)]
        rows.append([html.B(f"{_names(a, b)[plan].capitalize()} plan"), *methods, None])
        for wind in (wind for wind in first.winds if wind in second.winds):
            before, after = _cost(first, wind), _cost(second, wind)
            costs = text.money(before, currency), text.money(after, other)
            apart = _change(first, second, wind)
            change = cost_change(apart, currency) if currency == other else None
            rows.append([f"Cost, {_WINDS[wind]}", *costs, change])
        broken = [side.outcome(WORST).totals()["violation_mwh"] for side in (first, second)]
        rows.append([f"Violation, {_WINDS[WORST]}", *map(text.mwh, broken), None])
        rows.append(["Audit", verdict_badge(first), verdict_badge(second), None])
    return ui.table(["Measure", "A", "B", "B is"], rows)


def _caveat(a: Comparison, b: Comparison) -> str:
    gap = max(getattr(each, plan).plan.gap_percent for each in (a, b) for plan in _PLANS)
    said = []
    if gap >= 0.005:
        said.append(
            f"The solves stopped at gaps of up to {text.percent(gap)}, so a smaller difference "
            "may not be real."
        )
    if a.problem.wind_set.label != b.problem.wind_set.label:
        said.append("Each run is judged on its own wind set.")
    if any(each.problem.case.settings.synthetic for each in (a, b)):
        said.append("Synthetic data.")
    if rough := [name for name, each in (("A", a), ("B", b)) if each.approximations]:
        said.append(f"Approximate import in {' and '.join(rough)}: open the run to see how.")
    return " ".join(said)


def _commitments(a: Comparison, b: Comparison) -> list[Any]:
    first, second = a.robust.plan, b.robust.plan
    if first.unit_ids != second.unit_ids or first.on.shape != second.on.shape:
        return []
    title = f"Units that the two {_names(a, b)['robust']} plans commit differently"
    if (first.on == second.on).all():
        return [ui.card(title, ui.detail("None."))]
    chart = commitment_differences(b.problem.case, first, second, ("in run A", "in run B"))
    return [ui.chart_card(title, None, chart, size="auto")]


def _cost(side: Judged, wind: str) -> float:
    return side.outcome(wind).totals()["total_cost"]


def _currency(comparison: Comparison) -> str:
    return comparison.problem.case.settings.currency
