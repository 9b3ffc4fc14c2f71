"""Every colour of the dashboard and the report.

Data colours are colour-blind-safe mid-tones that read on a light and on a dark page, so a figure
never needs to know the theme: the style sheet recolours only its text.
"""

import zlib

CONVENTIONAL = "#D9820B"
ROBUST = "#2F7FD6"
WIND = "#12A187"
BAD = "#E0245E"
NEUTRAL = "#8793A3"
PURPLE = "#A070D0"
SPARE = "#7C4DFF"
GRID = "rgba(135,147,163,0.22)"
CLEAR = "rgba(0,0,0,0)"
SERIES = (ROBUST, CONVENTIONAL, WIND, PURPLE, "#56B4E9", "#CC79A7", "#9C8A2E", NEUTRAL)
FONT = '-apple-system, BlinkMacSystemFont, "Segoe UI", Roboto, Arial, sans-serif'

_METHOD_COLOURS = {
    "conventional": CONVENTIONAL,
    "certified": ROBUST,
    "hedged": "#56B4E9",
    "dynamic": "#9C8A2E",
    "derated": "#CC79A7",
    "paper": PURPLE,
    "two-stage": "#B5379B",
    "stochastic": WIND,
    "foresight": NEUTRAL,
}
# For the user's own plans, in their order. None of our methods that they stand beside has these.
OWN_COLOURS = ("#5FA02C", "#6B7280", "#A0613F", "#D1495B", SPARE, "#0E8FA3")
COST_COLOURS = {"Start-up": PURPLE, "No-load": "#56B4E9", "Fuel": NEUTRAL, "Penalties": BAD}
# Lines, from lightly loaded to overloaded.
LOADING_COLOURS = ("rgba(135,147,163,0.55)", "#5B9BD5", "#E3A008", BAD)
_FUEL_COLOURS = {
    "nuclear": "#9C8A2E",
    "coal": "#6B7280",
    "gas": "#E08A3C",
    "ng": "#E08A3C",
    "oil": "#A0613F",
    "hydro": "#3F8FD9",
    "water": "#3F8FD9",
    "wind": WIND,
    "solar": "#E3C12B",
    "pv": "#E3C12B",
    "storage": "#CC79A7",
}

LIGHT = {
    "page": "#F3F5F8",
    "surface": "#FFFFFF",
    "sunken": "#F3F5F8",
    "border": "#DDE2E9",
    "text": "#1A2433",
    "muted": "#566274",
    "accent": "#1B62B5",
    "on-accent": "#FFFFFF",
    "good-text": "#0A6E5B",
    "warn-text": "#8A5200",
    "bad-text": "#B8123F",
}
DARK = {
    "page": "#0F141C",
    "surface": "#19212D",
    "sunken": "#121923",
    "border": "#2E3949",
    "text": "#E7ECF3",
    "muted": "#A3AFC0",
    "accent": "#7DB5F5",
    "on-accent": "#0F141C",
    "good-text": "#55D6BC",
    "warn-text": "#F2BC63",
    "bad-text": "#FF8FAB",
}
_SHARED = {
    "conventional": CONVENTIONAL,
    "robust": ROBUST,
    "wind": WIND,
    "bad": BAD,
    "neutral": NEUTRAL,
    "bar": "#13233A",
    "bar-text": "#C5D1E2",
    "bar-strong": "#FFFFFF",
    "font": FONT,
}


def method_colour(name: str) -> str:
    return _METHOD_COLOURS.get(name) or _some_colour(name)


def fuel_colour(fuel: str) -> str:
    """The same colour for a fuel on every page, whatever a case calls it."""
    words = fuel.lower().replace("_", " ").replace("-", " ").split()
    known = [_FUEL_COLOURS[word] for word in words if word in _FUEL_COLOURS]
    return known[0] if known else _some_colour(fuel)


def _some_colour(name: str) -> str:
    return SERIES[zlib.crc32(name.encode()) % len(SERIES)]


def faded(colour: str, opacity: float) -> str:
    """A `#RRGGBB` colour, see-through."""
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"


def css_variables() -> str:
    """The colours as `--ruc-*` variables, for the style sheets."""
    themes = {":root": _SHARED | LIGHT, ':root[data-bs-theme="dark"]': DARK}
    return "\n".join(
        selector + "{" + "".join(f"--ruc-{name}:{value};" for name, value in colours.items()) + "}"
        for selector, colours in themes.items()
    )
