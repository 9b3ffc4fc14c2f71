"""Run HiGHS beside a caller who also uses it."""

from typing import Any

import highspy


def run_highs(highs: Any) -> highspy.HighsModelStatus:
    """Solve on one thread. The status is `kSolveError` if HiGHS reports any error.

    HiGHS keeps a pool of workers for each calling thread, and refuses a solve that asks for a pool
    of another size. So the caller's pool is dropped first, and ours afterwards. Their next solve
    makes a new one. That takes microseconds, and leaves other threads alone.
    """
    highs.setOptionValue("threads", 1)
    highspy.Highs.resetThreadScheduler(True)
    try:
        status = highs.run()
    finally:
        highspy.Highs.resetThreadScheduler(True)
    if status == highspy.HighsStatus.kError:
        return highspy.HighsModelStatus.kSolveError
    state: highspy.HighsModelStatus = highs.getModelStatus()
    return state
