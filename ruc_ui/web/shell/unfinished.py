"""What a stop cut short, above whatever a page shows of that run."""

from dash import dcc, html

from ruc_ui.store.runs import load_run
from ruc_ui.web.shell.components import notice


def unfinished_notice(run_id: str, label: str = "") -> html.Div | None:
    """`label` says which run is meant, where a page shows two."""
    if not (note := load_run(run_id).cut_short_note):
        return None
    finish = dcc.Link("Finish it on Compare", href=f"/?run={run_id}&solve=1")
    return notice([label, note, " ", finish], "warn")
