"""The results on the Trade-off page."""

from dataclasses import replace
from functools import partial
from typing import Any, cast
from urllib.parse import urlencode

from dash import dcc

from ruc_core.runtime import Record
from ruc_core.studies import Sweep, size_axis
from ruc_core.uncertainty import SetKind
from ruc_ui.report.study import sweep_findings, sweep_rows
from ruc_ui.store.studies import TRADE_OFF, Saved
from ruc_ui.web.shell import components as ui
from ruc_ui.web.shell.downloads import study_links

BY_LEVEL, FRONTIER = "trade-off-by-level", "trade-off-frontier"


def draw(saved: Saved) -> list[Any] | None:
    result, link = cast(Sweep, saved.result), partial(compare_link, saved.own_query)
    if not result.rows:
        return [ui.notice(ui.sentence(failure), "bad") for failure in result.failures] or None
    found = sweep_findings(result, link)
    charts = [
        ui.chart_card(each.title, f"{TRADE_OFF}-{name}", each.figure, size="large", note=each.note)
        for name, each in found.charts.items()
    ]
    (table,) = found.tables
    if not size_axis(result.rows):  # Compare has only the case as it is
        rows: list[Any] = [
            [dcc.Link(name, href=link(row)), *cells]
            for row, (name, *cells) in zip(sweep_rows(result), table.rows, strict=True)
        ]
        table = replace(table, rows=rows)
    return [
        ui.finding(found.answer, found.context),
        *(ui.notice(text, "warn") for text in found.caveats),
        ui.columns(*charts),
        ui.table_card(table, tools=study_links(saved.id)),
    ]


def compare_link(query: dict[str, str], row: Record) -> str:
    """Compare, with this plan as one of its two and the other settings as they were."""
    if row["uncertainty"] is None:
        change = {"wind_reserve": row["wind_reserve"]}
    else:
        change = {"wind_set": SetKind.LEVEL, "uncertainty": row["uncertainty"]}
    kept = {name: value for name, value in query.items() if name not in ("rival", "quantile")}
    return "/?" + urlencode({**kept, **change, "solve": 1})
