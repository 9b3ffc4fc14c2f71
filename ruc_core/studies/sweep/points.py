"""A sweep's points: every combination of some settings, for each method."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ruc_core.case import Case
from ruc_core.errors import InputError
from ruc_core.methods import METHODS, Method, method_named
from ruc_core.planning import OPTIONS, SET_OPTIONS, SOURCE_OPTIONS, Changes, Options, read_value
from ruc_core.studies.question import fair_options, plan_options
from ruc_core.studies.sweep.grid import GRID_AXES, GridChange, unsized_change
from ruc_core.uncertainty import SetKind

OPTION_AXES = ("date", "uncertainty", "coverage", "reserve", "wind_reserve")
CO2_PRICE = "co2_price"
BUDGET = "budget"
AXES = (*OPTION_AXES, BUDGET, CO2_PRICE, *GRID_AXES)
MAX_POINTS = 1000


@dataclass(frozen=True)
class Point:
    """One plan, and the winds that it is judged on: samples from the set that `winds` gives."""

    method: Method
    options: Options
    winds: Options
    grid: GridChange = field(default_factory=GridChange)


def sweep_points(
    case: Case,
    methods: Sequence[str],
    options: Options,
    axes: Mapping[str, object],
    judge_at: Options | None = None,
    *,
    battery_bus: object = None,
    battery_hours: object = None,
) -> list[Point]:
    """Each plan meets winds from its own combination's set, or all from that of `judge_at`.

    Several budgets are all tried on the set without one, since that shows what each protects from.
    A setting that a method ignores adds no points for it.
    """
    if unknown := sorted(axes.keys() - set(AXES)):
        raise InputError(f"a sweep cannot vary {unknown[0]}; it can vary {', '.join(AXES)}")
    chosen = [method_named(method) for method in methods]
    if not chosen:
        raise InputError(f"a sweep needs a method: {', '.join(METHODS)}")
    options = fair_options(case, chosen, options)
    values = {name: axis_values(name, raw) for name, raw in axes.items() if raw is not None}
    if "uncertainty" in values and "coverage" in values:
        raise InputError("vary uncertainty or coverage, not both: each sets the wind set")
    if len(values.get(CO2_PRICE, ())) > 1 and not case.co2_per_fuel.any():
        raise InputError(
            f"no unit of {case.name} gives off CO2, so its price changes nothing; "
            "give the units' fuels a co2_t in the fuels table"
        )
    if "uncertainty" in values:
        options = replace(options, wind_set=SetKind.LEVEL, coverage=None)
    if "coverage" in values:
        kind = SetKind.PCA if options.wind_set is SetKind.PCA else SetKind.LEARNED
        options = replace(options, wind_set=kind, uncertainty=None)
    grid = unsized_change(case, values, battery_bus, battery_hours)
    sizes = {name: values.pop(name) for name in GRID_AXES if name in values}
    if sizes and not options.samples:
        raise InputError("a sweep of wind capacity, load or a battery needs at least one sample")
    budgets_vary = len(values.get(BUDGET, ())) > 1
    varied = {method: _varied(values, method, own_winds=judge_at is None) for method in chosen}
    plans = sum(math.prod(map(len, each.values())) for each in varied.values())
    _check_size(plans * math.prod(map(len, sizes.values())))
    points = [
        _point(case, method, replace(options, **settings), judge_at, budgets_vary)
        for method, each in varied.items()
        for settings in _combinations(each)
    ]
    grids = [replace(grid, **size) for size in _combinations(sizes)]
    return [replace(point, grid=each) for point in dict.fromkeys(points) for each in grids]


def _combinations(values: dict[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(values, row, strict=True)) for row in itertools.product(*values.values())]


def axis_values(name: str, raw: object) -> list[Any]:
    """From one value, several, or text such as `10,20,30` or `10:35:5` (from, to, step)."""
    if isinstance(raw, str):
        given: list[object] = [item for part in raw.split(",") for item in _expand(name, part)]
    else:
        given = list(itertools.islice(raw, MAX_POINTS + 1)) if isinstance(raw, Iterable) else [raw]
    _check_size(len(given))
    if not given or None in given:
        raise InputError(f"{name.replace('_', ' ')} needs at least one value, and no blanks")
    return list(dict.fromkeys(_value(name, item) for item in given))


def _value(name: str, raw: object) -> Any:
    values = GRID_AXES.get(name) or OPTIONS[name].values
    return read_value(values, name.replace("_", " "), raw)


def _expand(name: str, text: str) -> Sequence[object]:
    if ":" not in text or name == "date":
        return [text] if text.strip() else []
    parts = text.split(":")
    if len(parts) == 3:
        first, last, step = _value(name, parts[0]), _value(name, parts[1]), _step(parts[2])
        if first <= last and 0 < step < math.inf:
            _check_size((last - first) / step)
            count = math.floor((last - first) / step + 1e-9) + 1
            return [round(first + at * step, 9) for at in range(count)]
    raise InputError(
        f"{name.replace('_', ' ')}: write a rising range as from:to:step, such as 10:35:5, "
        f"not {text.strip()!r}"
    )


def _step(text: str) -> float:
    try:
        return float(text.strip().removesuffix("%"))
    except ValueError:
        return math.nan


def _check_size(points: float) -> None:
    if points > MAX_POINTS:
        raise InputError(f"a sweep takes at most {MAX_POINTS:,} points; use fewer values")


def _varied(values: dict[str, list[Any]], method: Method, own_winds: bool) -> dict[str, list[Any]]:
    """Of an axis that changes neither the method's plan nor its winds, only the first value."""
    of_winds = [name for name in SET_OPTIONS if name != BUDGET] if own_winds else []
    matter = [*method.options, *of_winds]
    return {
        name: each if OPTIONS[name].changes is Changes.EVERY_PLAN or name in matter else each[:1]
        for name, each in values.items()
    }


def _point(
    case: Case, method: Method, options: Options, judge_at: Options | None, budgets_vary: bool
) -> Point:
    of_set = {name: getattr(judge_at or options, name) for name in SET_OPTIONS}
    of_set |= {name: getattr(options, name) for name in SOURCE_OPTIONS}
    if budgets_vary:
        of_set[BUDGET] = None
    winds = Options(options.date, samples=options.samples, seed=options.seed, **of_set)
    winds = winds.for_case(case).keeping([*SET_OPTIONS, "samples", "seed"])
    return Point(method, plan_options(case, method, options), winds)
