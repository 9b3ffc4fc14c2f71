"""Cost curves and start-up costs, from the forms that other formats use."""

from collections.abc import Sequence
from itertools import pairwise

from ruc_core.io.foreign.report import Refusal

Point = tuple[float, float]


def spanning_curve(points: Sequence[Point], min_mw: float, max_mw: float) -> tuple[Point, ...]:
    """The curve with its end segments run on to the limits. `check_case` judges its convexity."""
    curve = list(dict.fromkeys(points))
    if not curve:
        raise Refusal("its cost curve has no points")
    if any(right[0] <= left[0] for left, right in pairwise(curve)):
        raise Refusal("the MW of its cost curve must rise from point to point")
    if len(curve) > 1 and min_mw < curve[0][0]:
        curve[0] = _along(curve[0], curve[1], min_mw)
    if len(curve) > 1 and max_mw > curve[-1][0]:
        curve[-1] = _along(curve[-2], curve[-1], max_mw)
    return tuple(curve)


def startup_costs(
    categories: Sequence[tuple[float, float]],
) -> tuple[float, tuple[tuple[float, float], ...]]:
    """The hottest start's cost and the steps after it, from (hours off, cost) pairs."""
    if any(colder[0] <= hotter[0] for hotter, colder in pairwise(categories)):
        raise Refusal("the hours off of its start-up costs must rise")
    steps = tuple(colder for hotter, colder in pairwise(categories) if colder[1] != hotter[1])
    return (categories[0][1] if categories else 0.0), steps


def _along(left: Point, right: Point, mw: float) -> Point:
    return mw, left[1] + (right[1] - left[1]) * (mw - left[0]) / (right[0] - left[0])
