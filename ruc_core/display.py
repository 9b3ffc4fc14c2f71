"""How a case or a result shows itself in a notebook."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from ruc_core.frames import pd
from ruc_core.text import RESTS_ON_IMPORT

_MOST_ROWS, _MOST_COLUMNS, _MOST_APPROXIMATIONS = 30, 30, 10
# Without these, a notebook would set whatever lies between two dollar signs as a formula.
_NO_FORMULAS = "tex2jax_ignore mathjax_ignore"


def as_html(title: str, *parts: str | pd.DataFrame, approximations: Sequence[str] = ()) -> str:
    """Each part is a paragraph or a table. All text is escaped, and what is empty is left out."""
    html = [f"<p><strong>{escape(title)}</strong></p>"]
    for part in parts:
        if len(part):
            html.append(f"<p>{escape(part)}</p>" if isinstance(part, str) else _table(part))
    if approximations:
        shown = list(approximations[:_MOST_APPROXIMATIONS])
        if more := len(approximations) - len(shown):
            shown.append(f"And {more:,} more, in its approximations.")
        items = "".join(f"<li>{escape(each)}</li>" for each in shown)
        html.append(f"<p>{RESTS_ON_IMPORT}:</p><ul>{items}</ul>")
    return f'<div class="{_NO_FORMULAS}">{"".join(html)}</div>'


def _table(frame: pd.DataFrame) -> str:
    return str(
        frame.to_html(
            max_rows=_MOST_ROWS,
            max_cols=_MOST_COLUMNS,
            float_format=lambda value: f"{round(value, 2) + 0.0:,.2f}",
            na_rep="",
            border=0,
        )
    )
