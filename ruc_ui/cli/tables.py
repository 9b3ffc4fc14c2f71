"""Aligned text tables. Cells are plain text: nothing in them is read as markup."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence

from rich.cells import cell_len

from ruc_ui.cli.streams import printable, say

PROSE_WIDTH = 100


def say_table(rows: Iterable[Sequence[object]], align: str, header: Sequence[str] = ()) -> None:
    """`align` has `<` or `>` for each column."""
    lines = [[" ".join(printable(cell).splitlines()) for cell in row] for row in rows]
    columns = zip(*([header, *lines] if header else lines), strict=True)
    widths = [max(map(cell_len, column)) for column in columns]
    if header:
        lines = [list(header), ["-" * width for width in widths], *lines]
    for line in lines:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        cells = zip(line, gaps, align, strict=True)
        say("  ".join(c + gap if side == "<" else gap + c for c, gap, side in cells).rstrip())


def say_prose(text: str, bullet: str = "") -> None:
    """Wrapped on a terminal; one line in a file or a pipe, where it may be searched."""
    if not sys.stdout.isatty():
        return say(bullet + text)
    width = min(shutil.get_terminal_size().columns, PROSE_WIDTH)
    return say(
        textwrap.fill(text, width, initial_indent=bullet, subsequent_indent=" " * len(bullet))
    )


def say_list(title: str, items: Sequence[object], most: int | None = None) -> None:
    if not items:
        return
    say(f"\n{title}")
    for item in items[:most]:
        say_prose(str(item), "  - ")
    if most is not None and len(items) > most:
        say(f"  and {len(items) - most:,} more; --json lists them all")
