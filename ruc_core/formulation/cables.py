"""Two lossy links in opposite directions are one cable, which runs one way at a time.

Running both would burn a surplus. That seldom pays, so the choice of direction starts relaxed.
"""

import math

import numpy as np

from ruc_core.arrays import Floats, Ints
from ruc_core.case import NoteType
from ruc_core.lp import Effort, Linear, Program, Solver, reduce, solve_milp
from ruc_core.planning import Problem

_BURN_MW = 1e-6
_MOST_NODES = 1000


class CableDirections:
    """For [dispatch, link] flows. `forward` is [dispatch, cable]."""

    def __init__(self, program: Program, problem: Problem, link: Linear, hours: Ints) -> None:
        self._program, self._link, self._cables = program, link, problem.devices.cables
        self.forward = program.variables(
            "cable_forward", (len(hours), len(self._cables)), high=1.0, integer=True
        )
        # If the source allows both at once, so does the relaxation, whose bound then holds there.
        loose = 2.0 if problem.case.noted(NoteType.SOURCE_LINKS_MAY_BURN) else 1.0
        for at, cable in enumerate(self._cables):
            rated_mw = problem.devices.link_high_mw[hours]
            most_mw = loose * np.minimum(rated_mw, _most_sent_mw(problem))
            forward = self.forward[:, at, None]
            for links, allowed in (cable.forward, forward), (cable.backward, 1 - forward):
                program.at_most("cable_one_way", link[:, links], allowed * most_mw[:, links])

    def stop_burning(self, solution: Floats) -> bool:
        """Hold each cable that runs both ways to its main direction. False if none does."""
        link_mw, any_burnt = self._link.value(solution), False
        for at, cable in enumerate(self._cables):
            forth, back = (link_mw[:, way].sum(axis=1) for way in (cable.forward, cable.backward))
            burning = np.minimum(forth, back) > _BURN_MW
            forward = (forth >= back)[burning]
            self._program.bound(self.forward[burning, at], forward, forward)
            any_burnt |= bool(burning.any())
        return any_burnt

    def release(self) -> None:
        self._program.bound(self.forward, 0.0, 1.0)

    def choose_best(self, cutoff: float, gap: float) -> bool:
        """Hold the directions of the program's optimum. False if none costs less than `cutoff`."""
        self.release()
        program, effort = self._program, Effort(gap, math.inf, cutoff, _MOST_NODES)
        reduced = reduce(program, program.low, program.high, program.integer)
        best = None if reduced is None else solve_milp(reduced, Solver.HIGHS, effort).values
        if best is not None:
            self.follow(best)
        return best is not None

    def follow(self, guide: Floats) -> None:
        """Hold the directions of a solution with whole ones, if it is new enough to have them."""
        if self.forward.column.max(initial=0) < len(guide):
            forward = np.rint(self.forward.value(guide))
            self._program.bound(self.forward, forward, forward)


def _most_sent_mw(problem: Problem) -> float:
    """A finite bound for a link with no limit: twice all that the grid can make and draw."""
    day, stores = problem.day, problem.case.stores
    made = [day.units.max_mw, day.plant_max_mw, day.load_mw, problem.wind_set.high_mw]
    rated = [farm.capacity_mw for farm in problem.case.farms] + [each.power_mw for each in stores]
    return 2 * (float(np.abs(np.hstack(made)).sum(axis=1).max()) + sum(rated))
