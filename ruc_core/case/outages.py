"""A unit, a line or a link with a lower limit, or out of service, in some rows of the series."""

import numpy as np
from numpy.typing import ArrayLike

from ruc_core.case.case import Case, Day
from ruc_core.case.elements import Unit
from ruc_core.case.tables import series_columns
from ruc_core.case.window import with_columns


def outage_mw(unit: Unit) -> float:
    """A `unit_max` that takes it out. That is any below its minimum, as 0 is not for every unit."""
    return 0.0 if unit.min_mw > 0 else unit.min_mw - 1


def capped(case: Case, table: str, name: str, rows: slice, mw: ArrayLike) -> Case:
    """The case, not yet checked, with at most `mw` in these cells of a table of limits."""
    blank = np.full(len(case.series), np.nan)
    column = series_columns(case).get(table, {}).get(name, blank).copy()
    column[rows] = np.fmin(column[rows], mw)
    return with_columns(case, table, {name: column})


def link_capped(case: Case, at: int, rows: slice, mw: float) -> Case:
    """The limit holds in both directions, and raises neither."""
    ratings_mw = Day(case, None, rows, rows.stop - rows.start).link_ratings_mw[..., at]
    for table, own_mw in zip(("link_limit", "link_reverse_limit"), ratings_mw, strict=True):
        case = capped(case, table, case.links[at].id, rows, np.minimum(own_mw, mw))
    return case
