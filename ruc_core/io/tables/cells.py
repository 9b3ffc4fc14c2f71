"""One cell to one value. A cell that cannot be read raises ValueError with the cause."""

import datetime as dt
import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cached_property

from ruc_core.case import quoted
from ruc_core.io.tables.formulas import refuse_uncalculated

# A workbook's cells keep their types. A blank cell is "".
Cell = str | float | bool | dt.datetime | dt.time

_TRUE = ("true", "yes", "1", "y", "t", "on", "x", "wahr", "ja", "vrai", "oui", "verdadero", "是")
_FALSE = ("false", "no", "0", "n", "f", "off", "falsch", "nein", "faux", "non", "falso", "否")
_UNLIMITED = ("inf", "+inf", "infinity", "unlimited", "∞")
UNKNOWN_WORDS = frozenset(("", "na", "n/a", "#n/a", "nan", "null", "none", "-"))

_PLAIN = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_CURRENCY = "$€£¥ "


def _written_with(point: str, group: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}(\d?[{group} '’]\d{{2,3}})*[{group} '’]\d{{3}})"
    return re.compile(rf"[+-]?({whole}([{point}]\d*)?|[{point}]\d+)([eE][+-]?\d+)?", re.ASCII)


_STYLES = {"point": _written_with(".", ","), "comma": _written_with(",", ".")}


def text_of(cell: Cell) -> str:
    """A cell as its spreadsheet shows it, so that the number 101.0 is the id `101`."""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return cell if isinstance(cell, str) else str(cell)


def number_text(number: float, decimal_mark: str) -> str:
    """With a point. Where commas are the decimal mark, 1.234 would be thousands, so gains a 0."""
    text = repr(number).removesuffix(".0")
    return f"{text}0" if decimal_mark == "comma" and _AMBIGUOUS.fullmatch(text) else text


def parse_flag(cell: Cell) -> bool:
    refuse_uncalculated(cell)
    word = unicodedata.normalize("NFKC", text_of(cell)).casefold()
    word = re.sub(r"([.,]0*)$", "", word)
    if word not in _TRUE and word not in _FALSE:
        raise ValueError(f"{quoted(text_of(cell))} is neither true nor false")
    return word in _TRUE


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The marks used by those numbers that can be read in only one way."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and len(cell) < 40 and ("," in cell or "." in cell):
            text = _bare(cell)
            fits = [mark for mark, style in _STYLES.items() if style.fullmatch(text)]
            if len(fits) == 1:
                marks.add(fits[0])
    return marks


class Numbers:
    """Reads the numbers of one table. `marks` is asked only if one is ambiguous, like 1,234.

    Only where the table is `settable` does a message offer a setting as the way out.
    """

    def __init__(
        self,
        marks: Callable[[], set[str]] = set,
        point_is_usual: bool = True,
        settable: bool = True,
    ) -> None:
        self._find_marks, self._point_is_usual, self._settable = marks, point_is_usual, settable

    @cached_property
    def _marks(self) -> set[str]:
        return self._find_marks()

    def parse(self, cell: Cell, unit: str = "") -> float:
        """`unit` may follow the number. With `%` it is a percentage, and with `1` a ratio."""
        if isinstance(cell, float):
            return cell
        if isinstance(cell, str) and len(cell) < 400:
            if _PLAIN.fullmatch(cell) and not _AMBIGUOUS.fullmatch(cell):
                return float(cell)
            text = _bare(cell)
            if text.casefold() in _UNLIMITED:
                return math.inf
            divisor = 100 if unit == "1" and text.endswith("%") else 1
            suffix = "%" if unit == "1" else unit
            if suffix and text.casefold().endswith(suffix):
                text = text[: -len(suffix)].rstrip()
            if (value := self._styled(text)) is not None:
                return value / divisor
        refuse_uncalculated(cell)
        raise ValueError(_not_a_number(cell))

    def _styled(self, text: str) -> float | None:
        fits = [mark for mark, style in _STYLES.items() if style.fullmatch(text)]
        if not fits:
            return None
        mark = self._settle(text) if _AMBIGUOUS.fullmatch(text) else fits[0]
        if len(fits) == 2 and not _AMBIGUOUS.fullmatch(text):
            # Beside spaces between thousands, a point or a comma can only be the decimal mark.
            mark = "comma" if "," in text else "point"
        digits = re.sub("[, '’]" if mark == "point" else "[. '’]", "", text)
        return float(digits.replace(",", "."))

    def _settle(self, text: str) -> str:
        if len(self._marks) == 1:
            return next(iter(self._marks))
        if "." in text and self._point_is_usual:
            return "point"
        whole, part = re.split("[.,]", text)
        setting = ", or give the setting decimal_mark as point or comma" * self._settable
        raise ValueError(
            f"{quoted(text)} is ambiguous: {whole}{part}, or {whole} and {part} thousandths? "
            f"Write it as {whole}{part} or as {whole}.{part}0{setting}"
        )


def _bare(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).replace("−", "-").strip(_CURRENCY)
    if text.startswith("(") and text.endswith(")"):
        return "-" + text[1:-1].strip(_CURRENCY)
    return "-" + text[1:].strip(_CURRENCY) if text.startswith("-") else text


def _not_a_number(cell: Cell) -> str:
    text = text_of(cell)
    if isinstance(cell, dt.datetime | dt.time):
        return f"holds the date or time {text}; format the cell as a number, and type it again"
    if text.startswith("="):
        return f"{quoted(text)} is a formula kept as text; put its result in its place"
    return f"{quoted(text)} is not a number"
