"""Numbers and lists as a reader should see them, the same in every sentence, table and chart."""

import math
from collections.abc import Iterable, Sequence

_PREFIXES = ((1e9, "G"), (1e6, "M"), (1e4, "k"))

RESTS_ON_IMPORT = "These results rest on an approximate import"


def number(value: float, signed: bool = False) -> str:
    """Three significant digits, or all the whole ones: `1,250`, `42.5`, `0.6`, `−3`."""
    if not math.isfinite(value):
        return "n/a" if math.isnan(value) else "∞" if value > 0 else "−∞"
    size = abs(value)
    decimals = 0 if size >= 100 else 1 if size >= 10 else 2 if size >= 0.1 else 3
    digits = f"{size:,.{decimals}f}"
    digits = digits.rstrip("0").rstrip(".") if decimals else digits
    return digits if digits == "0" else ("−" if value < 0 else "+" * signed) + digits


def money(value: float, currency: str = "$", signed: bool = False) -> str:
    """`1.59 M$`, `42.1 k$`, `3,820 $`, `12.4 M RMB`."""
    rounded = abs(float(f"{value:.3g}"))
    for least, prefix in _PREFIXES:
        if least <= rounded < math.inf:
            scaled = number(value / (1e3 if prefix == "k" else least), signed)
            return f"{scaled} {prefix}{' ' * (len(currency) > 1)}{currency}"
    return f"{number(round(value, 2), signed)} {currency}"


def mw(value: float, signed: bool = False) -> str:
    return f"{number(value, signed)} MW"


def mwh(value: float, signed: bool = False) -> str:
    return f"{number(value, signed)} MWh"


def tonnes(value: float, signed: bool = False) -> str:
    return f"{number(value, signed)} t"


def percent(value: float, signed: bool = False) -> str:
    """`value` is already a percentage: `1.8%`, `0.04%`, `35%`."""
    return f"{number(round(value, 1 if abs(value) >= 0.95 else 2), signed)}%"


def count(amount: int, noun: str) -> str:
    """`1 unit`, `3 units`."""
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def listing(items: Sequence[str], at_most: int = 4) -> str:
    """`a, b and c`, or `a, b, c, d and 7 more`."""
    shown = [*items[:at_most], f"{len(items) - at_most} more"] if len(items) > at_most else items
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def runs(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The first and the last of each run of consecutive numbers."""
    given = set(numbers)
    firsts = sorted(number for number in given if number - 1 not in given)
    lasts = sorted(number for number in given if number + 1 not in given)
    return list(zip(firsts, lasts, strict=True))


def steps(numbers: Iterable[int], noun: str = "hour") -> str:
    """`hour 3`, or `hours 1–4 and 9`."""
    given = set(numbers)
    spans = [str(a) if a == b else f"{a}–{b}" for a, b in runs(given)]
    return f"{noun}{'s' if len(given) > 1 else ''} {listing(spans)}" if given else f"no {noun}"


def labelled(name: str, synthetic: bool) -> str:
    """A case's name, which says so if its data is made up."""
    return f"{name} (synthetic)" if synthetic and "synthetic" not in name.lower() else name
