"""What a sweep or a backtest has to show, the same on its page and in its one-file report."""

from collections.abc import Sequence
from dataclasses import dataclass

import plotly.graph_objects as go

from ruc_core import studies
from ruc_core.runtime import Record
from ruc_core.studies import Backtest, Sweep, TextTable
from ruc_ui.figures import backtest as backtest_figures
from ruc_ui.figures import sweep as sweep_figures
from ruc_ui.report.frame import render
from ruc_ui.report.tables import csv_bytes
from ruc_ui.text import capitalised

Study = Backtest | Sweep
_BETTER = "Lower and further left is better."
_MEANS = "The means include penalties."
_HOLLOW = "A filled marker is a plan proven safe; a hollow one is not."


@dataclass(frozen=True)
class Chart:
    title: str
    figure: go.Figure
    note: str = ""


@dataclass(frozen=True)
class Findings:
    answer: str
    context: str
    caveats: Sequence[str]
    charts: dict[str, Chart]
    tables: Sequence[TextTable]


def backtest_findings(result: Backtest) -> Findings:
    """Of at least one day."""
    called = studies.policy_names(result.policies).__getitem__
    answer, *rest = studies.backtest_answer(result, called)
    title = "Cumulative cost" + " above perfect foresight" * bool(result.floor)
    charts = {
        "cumulative": Chart(title, backtest_figures.cumulative_cost(result)),
        "calendar": Chart(
            "The cheapest policy of each day",
            backtest_figures.calendar(result),
            "A tie is a day on which the two cheapest are within the solver's gap.",
        ),
        "risk": Chart(
            "Cost against violations",
            backtest_figures.cost_against_violations(result),
            f"{_BETTER} The cost includes penalties.",
        ),
    }
    if result.has_co2:
        charts["co2"] = Chart(
            "Cost against CO2", backtest_figures.cost_against_co2(result), _BETTER
        )
    context = " ".join([*rest, studies.conditions(result)])
    tables = studies.backtest_tables(result, called)
    return Findings(answer, context, studies.caveats(result), charts, tables)


def sweep_rows(result: Sweep) -> list[Record]:
    """With their statistics, in the order of the table."""
    return [row for own in studies.by_method(studies.with_statistics(result.rows)) for row in own]


def sweep_findings(result: Sweep) -> Findings:
    """Of at least one plan."""
    rows, currency = sweep_rows(result), result.currency
    answer, *rest = result.sentences()
    if result.step_minutes:
        rest.append(f"A step is {result.step_minutes} minutes.")
    caveats = [f"{capitalised(failure).rstrip('.')}." for failure in result.failures]
    caveats += studies.sweep_caveats(rows, result.points_asked, result.failures)
    charts = _sweep_charts(rows, currency)
    return Findings(answer, " ".join(rest), caveats, charts, [studies.plan_table(rows, currency)])


def _sweep_charts(rows: list[Record], currency: str) -> dict[str, Chart]:
    if studies.size_axis(rows):
        return _size_charts(rows, currency)
    if studies.swept_axis(rows) == studies.CO2_PRICE:
        co2 = sweep_figures.co2_along(rows, currency)
        cost = sweep_figures.cost_along(rows, currency)
        return {
            "co2": Chart("CO2 against its price", co2),
            "by-price": Chart("Cost against the price of CO2", cost, "Costs include the CO2."),
        }
    charts = {}
    if studies.swept_axis(rows) == studies.BUDGET:
        price = sweep_figures.cost_by_budget(rows, currency)
        charts["by-budget"] = Chart("The price of robustness", price, _MEANS)
    if not rows[0]["samples"] or len(studies.on_the_same_winds(rows)) > 1:
        costs = sweep_figures.cost_by_conditions(rows, currency)
        return charts or {"costs": Chart("Each plan's cost", costs)}
    if not charts and sweep_figures.by_level(rows):
        by_level = sweep_figures.cost_by_level(rows, currency)
        charts["by-level"] = Chart("Cost against uncertainty level", by_level, _MEANS)
    charts["frontier"] = Chart("Cost against risk", sweep_figures.frontier(rows, currency), _BETTER)
    if studies.has_co2(rows[0]):
        co2 = sweep_figures.cost_against_co2(rows, currency)
        charts["co2"] = Chart("Cost against CO2", co2, _BETTER)
    return charts


def _size_charts(rows: list[Record], currency: str) -> dict[str, Chart]:
    axis = studies.size_axis(rows)
    size, cost = studies.SIZE_NAMES[axis].lower(), sweep_figures.cost_along(rows, currency)
    charts = {"by-size": Chart(f"Cost against {size}", cost, f"{_HOLLOW} {_MEANS}")}
    if axis != "load" and any(row["wind_capacity_mw"] for row in rows):
        charts["spill"] = Chart(f"Spill against {size}", sweep_figures.spill_along(rows, currency))
    else:
        violation = sweep_figures.violation_along(rows, currency)
        charts["violation"] = Chart(f"Violation against {size}", violation)
    if studies.has_co2(rows[0]):
        charts["co2"] = Chart(f"CO2 against {size}", sweep_figures.co2_along(rows, currency))
    return charts


def study_bytes(result: Study, suffix: str, origin: str = "") -> bytes:
    """As .csv or .html. `origin` says where a result that was not just solved comes from."""
    is_sweep = isinstance(result, Sweep)
    if suffix == ".csv":
        return result.to_csv().encode() if isinstance(result, Sweep) else csv_bytes(result.daily())
    found = sweep_findings(result) if isinstance(result, Sweep) else backtest_findings(result)
    return render(
        "study.html",
        {name: (chart.title, chart.figure) for name, chart in found.charts.items()},
        kind="Sweep" if is_sweep else "Backtest",
        result=result,
        found=found,
        origin=origin,
    ).encode()
