"""Schedule: which units run when, at what output, and at what prices?"""

from collections.abc import Mapping
from typing import Any

from dash import MATCH, Input, Output, State, callback, ctx, dcc, set_props

from ruc_core.evaluate import rules_of
from ruc_ui.web.explore import frame, grid_figures, ids, rules_view, schedule_figures, schedule_view
from ruc_ui.web.explore.checks import comparison_of, hour_in, index_in
from ruc_ui.web.jobs.rule_costs import rule_cost_job, start_rule_cost
from ruc_ui.web.settings import Settings
from ruc_ui.web.shell.components import browser_callback
from ruc_ui.web.shell.job_panel import job_id, job_news
from ruc_ui.web.shell.page import View, register_page
from ruc_ui.web.shell.security import browser_id

_RUN = State(ids.SCHEDULE_RUN, "data")
_WIND = Input(ids.SCHEDULE_WIND, "value")


@register_page(__name__, "/schedule")
def layout(settings: Settings, query: Mapping[str, str]) -> View:
    run = settings.saved_run()
    if run is None:
        return frame.unsolved(settings)
    comparison = comparison_of(run.id)
    main = [dcc.Store(ids.SCHEDULE_RUN, data=run.id), *schedule_view.main(comparison)]
    return frame.solved(settings, run.id, main, schedule_view.sidebar(comparison))


@callback(Output(ids.COMMITMENT_BOX, "children"), Input(ids.ROWS, "value"), _RUN)
def _draw_commitment(rows: object, run: object) -> Any:
    return schedule_view.commitment_graph(comparison_of(run), rows)


@callback(
    Output(ids.WIND_NOTE, "children"),
    Output(ids.STACK, "figure"),
    Output(ids.SCHEDULE_CALLS, "children"),
    Output(ids.RESERVE, "figure"),
    Output(ids.PRICE_CHART, "figure"),
    Output(ids.LOADING_BOX, "children"),
    _WIND,
    _RUN,
)
def _draw_dispatch(chosen: object, run: object) -> tuple[Any, ...]:
    comparison = comparison_of(run)
    wind = schedule_view.wind_in(comparison, chosen)
    return (
        schedule_view.wind_note(comparison, wind),
        schedule_figures.dispatch_stack(comparison, wind),
        schedule_view.calls(comparison, wind),
        schedule_figures.reserve_chart(comparison, wind),
        grid_figures.price_by_hour(comparison, wind),
        schedule_view.loading_card(comparison, wind),
    )


@callback(Output(ids.PRICE_MAPS, "figure"), _WIND, Input(ids.PRICE_HOUR, "value"), _RUN)
def _draw_prices(chosen: object, hour: object, run: object) -> Any:
    comparison = comparison_of(run)
    wind = schedule_view.wind_in(comparison, chosen)
    return grid_figures.price_maps(comparison, wind, hour_in(comparison, hour))


@callback(Output(ids.UNIT_CHART, "figure"), Input(ids.UNIT, "value"), _RUN)
def _draw_unit(unit: object, run: object) -> Any:
    comparison = comparison_of(run)
    return schedule_figures.unit_range(
        comparison, index_in(comparison.problem.case.units, unit, "unit")
    )


@callback(Output(ids.ROLE, "children"), Input(ids.UNIT, "value"), _RUN)
def _explain_unit(unit: object, run: object) -> Any:
    comparison = comparison_of(run)
    return schedule_view.role(comparison, index_in(comparison.problem.case.units, unit, "unit"))


@callback(Output(ids.STORE_CHART, "figure"), Input(ids.STORE, "value"), _RUN)
def _draw_store(store: object, run: object) -> Any:
    comparison = comparison_of(run)
    return schedule_figures.state_of_charge(
        comparison, index_in(comparison.problem.case.stores, store, "store")
    )


@callback(Output(ids.RULES, "children"), Input(ids.RULES_SHOWN, "value"), _RUN)
def _list_rules(chosen: object, run: object) -> Any:
    numbers = {_rule_in(run, each) for each in (chosen if isinstance(chosen, list) else ())}
    return rules_view.rows(comparison_of(run), str(run), sorted(numbers))


@callback(
    Output(ids.rule_state(MATCH), "children"),
    Output(ids.rule_chart(MATCH), "figure"),
    _WIND,
    State(ids.rule_state(MATCH), "id"),
    _RUN,
)
def _draw_rule(chosen: object, own: dict[str, object], run: object) -> tuple[Any, Any]:
    comparison, at = comparison_of(run), _rule_in(run, own.get("rule"))
    wind = schedule_view.wind_in(comparison, chosen)
    return rules_view.states(comparison, wind, at), rules_view.chart(comparison, wind, at)


@callback(
    Output(ids.rule_cost(MATCH), "children"),
    Output(ids.rule_solve(MATCH), "disabled"),
    Input(ids.rule_solve(MATCH), "n_clicks"),
    Input(job_news(MATCH), "data"),
    State(ids.rule_solve(MATCH), "id"),
    _RUN,
)
def _price_rule(clicks: object, _news: object, own: dict[str, object], run: object) -> Any:
    at = _rule_in(run, rules_view.rule_number(own.get("job")))
    if clicks and own in ctx.triggered_prop_ids.values():
        set_props(job_id(own["job"]), {"data": start_rule_cost(str(run), at, browser_id())})
    return rules_view.cost(comparison_of(run), rule_cost_job(str(run), at))


def _rule_in(run: object, raw: object) -> int:
    return index_in(rules_of(comparison_of(run).problem.case), raw, "rule")


browser_callback(
    "schedule.inspectUnit",
    Output(ids.UNIT, "value"),
    Input(ids.COMMITMENT, "clickData"),
    State(ids.UNIT_CARD, "id"),
)
