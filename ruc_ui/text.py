"""Keeping a user's text as text, and naming steps."""

import html
import re
import unicodedata

from ruc_core.case import Day
from ruc_core.text import count


def escape(text: object) -> str:
    """For anything that Plotly draws: it renders tags, and expands `%{...}` in hover labels."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;")


def slug(text: str, fallback: str = "case") -> str:
    """Lower-case letters and digits of any script, and hyphens: safe as a file's name.

    A name that is ASCII but for its accents loses them, so that its link is easy to type.
    """
    letters = unicodedata.normalize("NFKC", unicodedata.normalize("NFKD", text).lower())
    # Letters, the marks that belong to them, and numbers.
    kept = "".join(c if unicodedata.category(c)[0] in "LMN" else "-" for c in letters)
    name = re.sub("-+", "-", kept).strip("-")[:60]
    parts = unicodedata.normalize("NFD", name)
    bare = "".join(c for c in parts if unicodedata.category(c)[0] != "M")
    return re.sub("-+", "-", bare if bare.isascii() else name).strip("-") or fallback


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the other letters alone."""
    return text[:1].upper() + text[1:]


def step_caption(day: Day, number: int) -> str:
    """`Hour 13`, with its clock time where there is one; or `12:30–13:00`, or `Step 26`."""
    name = capitalised(day.name_step(number))
    is_dated_hour = day.clock_times and day.steps_per_hour == 1
    return f"{name} ({day.clock_times[number - 1]})" if is_dated_hour else name


def length_text(day: Day) -> str:
    """`24 hours`, or `23 steps of 30 minutes`."""
    settings = day.case.settings
    length = f" of {settings.step_minutes} minutes" if day.steps_per_hour > 1 else ""
    return count(day.hours, settings.step_noun) + length


def step_heading(day: Day) -> str:
    """For an axis or a column of `step_label`s."""
    if day.steps_per_hour == 1:
        return "Hour"
    return "Time" if day.clock_times else "Step"


def step_label(day: Day, number: int) -> str:
    """Its number or, for a dated step under an hour, when it begins."""
    return day.clock_times[number - 1] if step_heading(day) == "Time" else str(number)
