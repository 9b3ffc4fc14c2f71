"""A forecast that was published again and again has several rows for each time."""

import numpy as np

from ruc_core.arrays import Flags
from ruc_core.case import DAY_S, HOUR_S
from ruc_core.io.clock.rows import RowClock

DAY_AHEAD_RULE = "the last published by noon on the day before, or else the first"
_BEFORE_MIDNIGHT_S = 12 * HOUR_S


def one_issue(clock: RowClock, issued: RowClock, filled: Flags, day_ahead: bool) -> Flags:
    """The rows of one issue for each time: the day-ahead one, or else the newest with a value."""
    published_s = issued.local.place(issued.stamps, issued.offset_s)[0]
    local_s = clock.local.place(clock.stamps, clock.offset_s)[0] - clock.at_end
    too_late = day_ahead & (published_s > local_s // DAY_S * DAY_S - _BEFORE_MIDNIGHT_S)
    instants = clock.stamps - np.nan_to_num(clock.offset_s)
    time = np.unique(instants, return_inverse=True)[1]
    best_first = np.lexsort(
        (np.where(too_late, published_s, -published_s), too_late, ~filled, time)
    )
    chosen = best_first[np.unique(time[best_first], return_index=True)[1]]
    return np.asarray(published_s == published_s[chosen][time])
