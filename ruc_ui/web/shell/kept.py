"""Stores whose contents the browser keeps through a reload, Back, or a visit to another page.

They are kept under a key that says what they are about, so one grid's never show up on another.
"""

import secrets

from dash import ClientsideFunction, Input, Output, clientside_callback, dcc


def keeper(id: str, key: str, *, outlasts_tab: bool = False) -> dcc.Store:
    """Goes in the layout beside the stores. `outlasts_tab` offers their contents to a new tab."""
    # `drawn` tells a page that has just been drawn, with empty stores, from one that was emptied.
    return dcc.Store(
        id, data={"key": key, "outlastsTab": outlasts_tab, "drawn": secrets.token_hex(8)}
    )


def keep(keeper_id: str, *stores: str) -> None:
    """Call it once, on import. Each store holds a list."""
    clientside_callback(
        ClientsideFunction("kept", "sync"),
        [Output(store, "data", allow_duplicate=True) for store in stores],
        Input(keeper_id, "data"),
        *(Input(store, "data") for store in stores),
        prevent_initial_call="initial_duplicate",
    )
