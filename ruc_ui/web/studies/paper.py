"""The paper's tables, as `benchmarks.paper_tables` last worked them out."""

from pathlib import Path
from typing import Any

from dash import html

from ruc_core.runtime import read_versioned
from ruc_core.studies import TextTable
from ruc_ui.web.shell.components import detail, notice, table_card
from ruc_ui.web.shell.controls import folded

RESULT_FILE = Path(__file__).with_name("paper_tables.json")
_COMMAND = "python -m benchmarks.paper_tables"


def paper_tables(path: Path = RESULT_FILE) -> html.Div:
    """One fold for each day of each case, the first of them open."""
    heading = html.H2("The paper's experiments, redone")
    stored = read_versioned(path)
    if stored is None:
        missing = notice(["No results are stored. ", html.Code(_COMMAND), " makes them."])
        return html.Div([heading, missing], className="ruc-stack ruc-paper")
    origin = (
        "These stored results do not follow the controls. The paper's own grid is not public, so "
        "only proportions compare."
    )
    how_made = folded("How these tables were made", detail(stored["produced"].replace("`", "")))
    folds = [_section(each, number == 0) for number, each in enumerate(stored["sections"])]
    parts = [heading, detail(origin), *folds, how_made]
    return html.Div(parts, className="ruc-stack ruc-paper")


def _section(section: dict[str, Any], is_open: bool) -> html.Details:
    findings, *others = (TextTable(**each) for each in section["tables"])
    parts = [
        detail(section["settings"]),
        table_card(findings, text_columns=len(findings.header)),
        *map(table_card, others),
    ]
    body = [html.Summary(section["title"]), html.Div(parts)]
    return html.Details(body, open=is_open, className="ruc-folded")
