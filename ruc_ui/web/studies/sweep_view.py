"""The results on the Trade-off page."""

from dataclasses import replace
from typing import Any, cast

from dash import html

from ruc_core.runtime import Record
from ruc_core.studies import Sweep
from ruc_ui.figures.sweep import point_id
from ruc_ui.report.study import sweep_findings, sweep_rows
from ruc_ui.store.studies import Saved
from ruc_ui.web.shell import components as ui
from ruc_ui.web.shell.downloads import study_links

_CLICK = "Click a point to open its plan."


def chart_id(name: Any) -> dict[str, Any]:
    return {"sweep": name}


def draw(saved: Saved) -> list[Any] | None:
    result = cast(Sweep, saved.result)
    if not result.rows:
        return [ui.notice(ui.sentence(failure), "bad") for failure in result.failures] or None
    found = sweep_findings(result)
    charts = [
        ui.chart_card(it.title, chart_id(name), it.figure, size="large", note=f"{it.note} {_CLICK}")
        for name, it in found.charts.items()
    ]
    (table,) = found.tables
    rows: list[Any] = [
        [_opener(name, row), *cells]
        for row, (name, *cells) in zip(sweep_rows(result), table.rows, strict=True)
    ]
    return [
        ui.finding(found.answer, found.context),
        *(ui.notice(text, "warn") for text in found.caveats),
        ui.columns(*charts[:2]),
        *charts[2:],
        ui.table_card(replace(table, rows=rows), tools=study_links(saved.id)),
    ]


def _opener(name: str, row: Record) -> html.Button:
    """As a click on the plan's point, for the keyboard too."""
    point: dict[str, Any] = {"data-point": point_id(row)}
    return html.Button(name, className="ruc-as-link", **point)
