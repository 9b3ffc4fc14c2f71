"""Keeping a user's text as text."""

import html
import re
import unicodedata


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
