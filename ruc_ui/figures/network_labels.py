"""The MW written on a network map. One rule places them all, so that no two overlap."""

from collections.abc import Iterable
from dataclasses import dataclass

from ruc_core.arrays import Floats
from ruc_core.text import number
from ruc_ui import theme
from ruc_ui.figures.base import Trace, markers

SEEN_MW = 0.01
_MOST = 3
# As shares of the smallest map that a page draws.
_LETTER, _LINE = 0.028, 0.11


@dataclass(frozen=True)
class Label:
    """It stands above its point, and reads towards the middle of the map."""

    x: float
    y: float
    mw: float
    words: str

    @property
    def text(self) -> str:
        return f"{number(self.mw)} MW {self.words}"

    @property
    def span(self) -> tuple[float, float]:
        width = _LETTER * (len(self.text) + 1)
        return (self.x - width, self.x) if self.x > 0.5 else (self.x, self.x + width)

    def covers(self, other: "Label") -> bool:
        (left, right), (other_left, other_right) = self.span, other.span
        return abs(self.y - other.y) < _LINE and left < other_right and other_left < right


def labels_at(places: Floats, mw: Floats, words: str) -> list[Label]:
    seen = mw > SEEN_MW
    return [Label(x, y, at, words) for (x, y), at in zip(places[seen], mw[seen], strict=True)]


def label_trace(*groups: Iterable[Label]) -> Trace:
    """The largest few that have room, an earlier group's first. Hovering gives the rest."""
    shown: list[Label] = []
    for label in (each for group in groups for each in sorted(group, key=lambda one: -one.mw)):
        if len(shown) < _MOST and not any(map(label.covers, shown)):
            shown.append(label)
    x, y = [each.x for each in shown], [each.y for each in shown]
    return markers(x, y, size=8, color=theme.CLEAR) | {
        "mode": "markers+text",
        "text": [f"<b>{each.text}</b>" for each in shown],
        "textposition": ["top left" if each.x > 0.5 else "top right" for each in shown],
    }
