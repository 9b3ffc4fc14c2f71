"""The results on the Backtest page, and one day's plans side by side."""

from collections.abc import Sequence
from typing import Any, cast
from urllib.parse import urlencode

from dash import dcc, html

from ruc_core import studies
from ruc_core.planning import Mode, Status
from ruc_core.runtime import Record, Records
from ruc_core.studies import Backtest, DayDetail
from ruc_core.text import count, money, mwh, percent, tonnes
from ruc_ui.figures import backtest as backtest_figures
from ruc_ui.report.study import backtest_findings
from ruc_ui.store.published import published
from ruc_ui.store.studies import BACKTEST, PUBLISHED, Saved, records_folder
from ruc_ui.text import capitalised
from ruc_ui.web.shell.components import (
    card,
    chart_card,
    columns,
    detail,
    finding,
    graph,
    notice,
    table_card,
)
from ruc_ui.web.shell.controls import folded
from ruc_ui.web.shell.downloads import study_links
from ruc_ui.web.studies import day_figures
from ruc_ui.web.studies.commitment import UnitStates, commitment_parts

CUMULATIVE, CALENDAR = "backtest-cumulative", "backtest-calendar"
_LISTED = 6


def draw(saved: Saved) -> list[Any] | None:
    result = cast(Backtest, saved.result)
    if not result.days:
        return None
    found = backtest_findings(result)
    click = {"calendar": " Click a day to open its plans side by side." * (not saved.origin)}
    size = "large" if len(result.policies) > 4 else "medium"  # for the legend
    first, *others = (
        chart_card(
            it.title, f"{BACKTEST}-{name}", it.figure, size=size, note=it.note + click.get(name, "")
        )
        for name, it in found.charts.items()
    )
    return [
        finding(found.answer, found.context),
        _stored(saved.key) if saved.origin else None,
        *(notice(text, "warn") for text in found.caveats),
        first,
        columns(*others[:2]),
        *others[2:],
        table_card(found.tables[0], tools=study_links(saved.id)),
        *map(table_card, found.tables[1:]),
        _how_made(saved.key) if saved.origin else None,
    ]


def published_links(but: str = "") -> list[dcc.Link]:
    """To each world of the published study."""
    return [
        dcc.Link(world.title, href=f"/{BACKTEST}?{urlencode({'case': world.case, 'study': key})}")
        for name, world in published().items()
        if (key := PUBLISHED + name) != but
    ]


def _stored(key: str) -> Any:
    world = published()[key.removeprefix(PUBLISHED)]
    said: list[Any] = [
        html.B(f"Stored result: the published study. {world.title}."),
        " It does not follow the controls.",
    ]
    for at, link in enumerate(published_links(key)):
        said += [" " if at else " See also: ", link, "."]
    return notice(said)


def _how_made(key: str) -> Any:
    world = published()[key.removeprefix(PUBLISHED)]
    said = [f"On {world.produced}, by ", html.Code(world.command), "."]
    return folded("How this study was made", detail(said))


def day_choices(result: Backtest) -> list[dict[str, str]]:
    """What the day, the left policy and the right policy may be, with their labels."""
    names = studies.policy_names(result.policies)
    return [{date: date for date in result.by_day("week").index}, names, names]


def suggestion(result: Backtest) -> list[str]:
    """The rival and its challenger, on the day when they differ most."""
    costs = result.by_day("total_cost")
    left, right = result.rival, studies.challenger(result) or result.policies[-1]
    return [str((costs[left] - costs[right]).abs().idxmax()), left, right]


def picks(result: Backtest, chosen: Sequence[object], suggested_before: object) -> list[Any]:
    """The suggestion as days come in, until the user picks something else."""
    if list(chosen) == suggested_before:
        return suggestion(result)
    triples = zip(chosen, day_choices(result), suggestion(result), strict=True)
    return [mine if str(mine) in among else usual for mine, among, usual in triples]


def side_by_side(result: Backtest, date: object, policies: list[Any]) -> Any:
    by_policy = {row["policy"]: row for row in result.rows if row["date"] == date}
    if not all(isinstance(name, str) and name in by_policy for name in policies):
        return None
    pair = [day for name in policies if (day := _detail(by_policy[name]))]
    if len(pair) < len(policies):
        return notice("This day's plans are no longer stored. Run the backtest again.", "warn")
    return columns(*(_side(result, date, *each, pair) for each in zip(policies, pair, strict=True)))


def _detail(row: Record) -> DayDetail | None:
    """None if the day's record is gone, or has since been solved again."""
    record = Records(records_folder()).get(row["record"])
    same = record is not None and record["totals"].items() <= row.items()
    return DayDetail(**record["detail"]) if record and same else None


def _side(result: Backtest, date: object, name: str, day: DayDetail, pair: list[DayDetail]) -> Any:
    totals = result.daily().set_index(["policy", "date"]).loc[(name, date)]
    summary = (
        f"{money(totals['total_cost'], result.currency)}, of which "
        f"{money(totals['penalty_cost'], result.currency)} in penalties. "
        f"{mwh(totals['violation_mwh'])} of violation, {count(totals['starts'], 'start')}."
    )
    if result.has_co2:
        summary += f" {tonnes(totals['co2_t'])} of CO2."
    if totals["status"] != Status.OPTIMAL:
        summary += f" The solve stopped at a gap of {percent(totals['gap_percent'])}."
    look = backtest_figures.looks(result)[name]
    own, *both = (
        UnitStates(each.unit_ids, each.on, each.initial_h, each.clock_times)
        for each in (day, *pair)
    )
    return card(
        f"{look.name} on {date}",
        html.P(summary, className="ruc-day-totals"),
        graph(None, day_figures.supply(day, pair), label=f"What met the load under {look.name}"),
        graph(None, day_figures.wind(day, pair), size="small", label="Forecast and actual wind"),
        *commitment_parts(own, both, look.colour),
        _calls(result, day, totals),
        _violations(day.violations),
    )


def _calls(result: Backtest, day: DayDetail, totals: Any) -> Any:
    if not day.calls:
        return detail("The operator called no unit.") if result.mode == Mode.LIVE else None
    cost = money(totals["call_cost"], result.currency)
    lead = f"The operator made {count(len(day.calls), 'call')}, for {cost}:"
    return notice([lead, *_listed(day.calls)])


def _violations(lines: list[str]) -> Any:
    if not lines:
        return notice("No violations.", "good")
    return notice(_listed(list(map(capitalised, lines))), "bad")


def _listed(lines: list[str]) -> list[Any]:
    first, rest = (html.Ul(list(map(html.Li, part))) for part in (lines[:_LISTED], lines[_LISTED:]))
    return [first, html.Details([html.Summary("More"), rest]) if rest.children else None]
