"""A form for units, lines and links that are out: those to plan for, or those that tripped."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update

from ruc_core.case import Case, schema
from ruc_core.errors import InputError
from ruc_core.planning import Number, read_value
from ruc_core.text import mw
from ruc_ui.web.shell import components as ui
from ruc_ui.web.tomorrow.draft import outage_choices, outages_in
from ruc_ui.web.tomorrow.ids import OutageIds

_LEFT = Number(0, 1_000_000, "MW")


@dataclass(frozen=True)
class OutageForm:
    """Make each once, on import. `add` is what its button says."""

    ids: OutageIds
    add: str

    def __post_init__(self) -> None:
        ids = self.ids
        callback(
            Output(ids.marked, "data"),
            Input(ids.add, "n_clicks"),
            Input(ids.remove(ALL), "n_clicks"),
            *(State(id, "value") for id in (ids.element, ids.first, ids.last, ids.left_mw)),
            State(ids.marked, "data"),
            prevent_initial_call=True,
        )(self._mark)
        callback(Output(ids.listed, "children"), Input(ids.marked, "data"))(self._listed)

    def layout(self, grid: Case) -> list[Any]:
        ids, choices = self.ids, ui.choices(outage_choices(grid))
        element = dcc.Dropdown(choices, id=ids.element, placeholder="Choose", clearable=False)
        left = ui.number_box(ids.left_mw, if_blank="None")
        fields = [
            ui.field("Unit, line or link", element),
            ui.field("From", ui.select(ids.first, {}, "")),
            ui.field("Through", ui.select(ids.last, {}, ""), "The last step that is included."),
            ui.field("MW left", left, "For one that is still in service, with a lower limit."),
            ui.button(self.add, ids.add, symbol="plus-lg", disabled=True),
        ]
        return [
            dcc.Store(ids.marked, data=[]),
            html.Div(fields, className="tomorrow-outage"),
            ui.stack(id=ids.listed),
        ]

    @property
    def step_outputs(self) -> list[Output]:
        """What `steps_offered` fills."""
        ends = (self.ids.first, self.ids.last)
        selects = [Output(id, part) for id in ends for part in ("options", "value")]
        return [*selects, Output(self.ids.add, "disabled")]

    @property
    def step_states(self) -> list[State]:
        return [State(self.ids.first, "value"), State(self.ids.last, "value")]

    def _mark(self, _add: object, removals: list[Any], *given: Any) -> Any:
        *outage, left, marked = given
        marked = marked if isinstance(marked, list) else []
        if ctx.triggered_id != self.ids.add:
            left_in = [each for each, clicks in zip(marked, removals, strict=False) if not clicks]
            return left_in if any(removals) else no_update
        if not outage[0]:
            raise InputError("choose the unit, line or link that is out")
        left = str(left or "").strip()
        return [*marked, [*outage, read_value(_LEFT, "the MW left", left) if left else None]]

    def _listed(self, outages: object) -> list[html.Div]:
        rows = []
        for at, each in enumerate(outages_in(outages)):
            name, verb = each.element, "give"
            if each.table != "units":
                name, verb = f"{schema.TABLES[each.table].noun.capitalize()} {name}", "carry"
            what = f"can {verb} {mw(each.max_mw)}" if each.max_mw else "is out"
            noun = "step " if each.first.isdecimal() else ""
            text = f"{name} {what} from {noun}{each.first} through {noun}{each.last}."
            rows.append(ui.actions(html.Span(text), ui.button("Remove", self.ids.remove(at))))
        return rows


def steps_offered(clock: Sequence[object], first: object, last: object) -> tuple[Any, ...]:
    """The choice stays as it was, if these steps have it."""
    steps = [str(step) for step in clock]
    if steps and not (first in steps and last in steps):
        first, last = steps[0], steps[-1]
    choices = ui.choices({step: step for step in steps})
    return choices, first, choices, last, not steps
