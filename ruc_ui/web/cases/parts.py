"""Pieces that describe a case, the same for a saved one, an edited copy and an upload."""

import math
from typing import Any

from dash import Input, State, dcc, html, set_props

from ruc_core.case import APPROXIMATE, MAX_UPLOAD_BYTES, Case, Day
from ruc_core.text import count, listing, mw, mwh, percent
from ruc_ui.web.cases import ids
from ruc_ui.web.cases.uploads import too_large
from ruc_ui.web.shell.components import Id, browser_callback, icon, sentence, stat, stats

MOST_NOTES = 200


def bus_count(case: Case) -> str:
    return "1 bus" if len(case.buses) == 1 else f"{len(case.buses):,} buses"


def size_line(case: Case) -> str:
    parts = [bus_count(case), count(len(case.units), "unit"), count(len(case.farms), "farm")]
    return " · ".join([*parts, span(case)])


def span(case: Case) -> str:
    days = len(case.dates)
    return count(days, "day") if days > 1 else count(len(case.series), case.settings.step_noun)


def summary(day: Day) -> str:
    """The case in one sentence."""
    case, load_mwh = day.case, float(day.load_mw.sum())
    when = f" on {day.date}" if day.date else ""
    text = f"{case.name} has {count(len(case.units), 'unit')} for a peak of {mw(day.peak_load_mw)}"
    if not case.farms:
        return f"{text}{when}, and no wind farm to plan for."
    if load_mwh <= 0:
        return f"{text}{when}."
    share = percent(round(100 * float(day.wind_mw.sum()) / load_mwh))
    return f"{text}{when}. The forecast wind is {share} of the load."


def case_stats(day: Day) -> html.Div:
    case = day.case
    links = [count(len(case.links), "DC link")] * bool(case.links)
    others = [count(len(case.plants), "profiled plant")] * bool(case.plants)
    quick = sum(unit.quick_start for unit in case.units)
    units = count(len(case.units), "unit") + f" ({quick:,} quick-start)" * bool(quick)
    energy_mwh = math.fsum(store.energy_mwh for store in case.stores)
    has_past = case.series.wind_actual_mw is not None or case.series.wind_history is not None
    units_mw = math.fsum(max(unit.max_mw, 0) for unit in case.units)
    wind_mw = math.fsum(farm.capacity_mw for farm in case.farms)
    store_mw = math.fsum(store.power_mw for store in case.stores)
    farms = count(len(case.farms), "farm") + ", with actual wind" * has_past
    stores = f"{count(len(case.stores), 'store')}, {mwh(energy_mwh)}"
    dates = " to ".join(map(str, sorted({*case.dates[:1], *case.dates[-1:]})))
    return stats(
        stat("Grid", bus_count(case), listing([count(len(case.lines), "line"), *links])),
        stat("Units", mw(units_mw), ", ".join([units, *others])),
        stat("Wind", mw(wind_mw), farms) if case.farms else stat("Wind", "None"),
        stat("Storage", mw(store_mw), stores) if case.stores else stat("Storage", "None"),
        *_rule_stats(case),
        stat("Data", span(case), dates or "Undated"),
    )


def _rule_stats(case: Case) -> list[html.Div]:
    kinds = {"constraint": len(case.constraints), "reserve": len(case.reserves)}
    counts = [count(number, noun) for noun, number in kinds.items() if number]
    return [stat("Rules", f"{sum(kinds.values()):,}", listing(counts))] if counts else []


def note_list(notes: tuple[str, ...]) -> html.Ul:
    more = [f"And {len(notes) - MOST_NOTES:,} more, in the table of notes."]
    notes = tuple(sorted(notes, key=lambda note: not note.startswith(APPROXIMATE)))
    shown = [*notes[:MOST_NOTES], *more * (len(notes) > MOST_NOTES)]
    return html.Ul([html.Li(note) for note in shown], className="cases-notes")


def drop_zone(id: Id, title: str, hint: str, *, multiple: bool = False) -> html.Div:
    """The browser refuses a file over the limit before reading it: see assets/cases.js."""
    face = [icon("cloud-arrow-up"), html.B(title), html.Span(hint)]
    limit: dict[str, Any] = {"data-limit": MAX_UPLOAD_BYTES, "data-refusal": sentence(too_large())}
    upload = dcc.Upload(
        html.Div(face),
        id=id,
        multiple=multiple,
        className="cases-drop",
        className_active="cases-drop cases-over",
    )
    return html.Div(upload, **limit)


def go_to(address: str, *, forget_edits: bool = False) -> None:
    """From inside a callback, open another page."""
    set_props(ids.GO, {"data": {"address": address, "forgetEdits": forget_edits}})


browser_callback("cases.go", Input(ids.GO, "data"), State(ids.KEEPER, "data"))
