"""Cases: what is in this grid, and how do I bring my own?"""

from collections.abc import Mapping

from dash import dcc, html

from ruc_ui.web.cases import ids
from ruc_ui.web.cases.current import case_on_show, current_case
from ruc_ui.web.cases.importer import import_panel, upload_zone
from ruc_ui.web.cases.shelf import shelf_box
from ruc_ui.web.settings import Settings
from ruc_ui.web.shell.components import button
from ruc_ui.web.shell.page import View, register_page


@register_page(__name__, "/cases")
def layout(settings: Settings, query: Mapping[str, str]) -> View:
    settings, whose = case_on_show(settings, wants_copy="copy" in query)
    template = button("Excel template", ids.TEMPLATE, symbol="download")
    # Every store here is given data: one without keeps what it held before the page was redrawn.
    plumbing = html.Div([dcc.Store(ids.GO, data={}), dcc.Download(ids.DOWNLOAD)], hidden=True)
    return View(
        main=[import_panel(), current_case(settings, whose), plumbing],
        sidebar=[upload_zone(), template, shelf_box()],
        about_case=False,  # the label goes with whichever case is on show, which may be an upload
        settings=settings,
    )
