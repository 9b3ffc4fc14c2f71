"""Each hour's worst wind for given bands. An hour's cost is convex, so it is at a vertex."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ruc_core._arrays import Floats, Ints
from ruc_core._model.base import Model
from ruc_core._model.grid import TOLERANCE_MW
from ruc_core._model.redispatch import Held, Redispatch
from ruc_core._plan import Violation
from ruc_core._wind.vertices import vertices


@dataclass(frozen=True)
class Worst:
    """For each hour."""

    wind_mw: Floats
    fuel_cost: Floats
    violations: list[list[Violation]]


class VertexSearch:
    """Tries every vertex, one from each hour at a time."""

    def __init__(self, model: Model) -> None:
        problem = model.problem
        self._hours, self._redispatch = model.hours, Redispatch(model)
        free_spill = not problem.case.settings.must_take_wind
        self._vertices = [vertices(problem.wind_set, hour, free_spill) for hour in self._hours]
        self._known: list[list[Floats]] = [[] for _ in self._hours]

    def remember(self, hours: Ints, wind_mw: Floats) -> None:
        """Note winds that the model already serves."""
        for hour, wind in zip(hours, wind_mw, strict=True):
            self._known[hour].append(wind)

    def _is_new(self, hour: int, wind_mw: Floats) -> bool:
        return all(np.abs(wind_mw - known).max(initial=0) > 1e-7 for known in self._known[hour])

    def _trajectories(self) -> Iterator[Floats]:
        for rank in range(max(map(len, self._vertices))):
            yield np.array([listed[min(rank, len(listed) - 1)] for listed in self._vertices])

    def missing(
        self, held: Held, allowance_mw: Floats, fuel_cost: Floats, cost_tolerance: float
    ) -> tuple[Ints, Floats]:
        """The hours whose violation or fuel is understated, and the wind that shows it most."""
        redispatch = self._redispatch
        redispatch.hold(held)
        winds, fuels, excesses = [], [], []
        for wind in self._trajectories():
            solution = redispatch.run(wind, allowance_mw).values
            winds.append(wind)
            fuels.append(redispatch.fuel.value(solution))
            excesses.append(redispatch.excess.value(solution))
        self._winds, self._fuels, excess = np.array(winds), np.array(fuels), np.array(excesses)

        margin = cost_tolerance * max(float(np.abs(fuel_cost).mean()), 1.0)
        understated = (excess > TOLERANCE_MW) | (self._fuels > fuel_cost + margin)
        for rank, hour in np.argwhere(understated):
            understated[rank, hour] = self._is_new(hour, winds[rank][hour])
        score = np.where(understated, self._fuels + redispatch.excess_price * excess, -np.inf)
        hours = np.flatnonzero(understated.any(axis=0))
        return hours, self._winds[score.argmax(axis=0)[hours], hours]

    def worst(self, allowance_mw: Floats) -> Worst:
        """For the bands last searched: the dearest wind, or the one that violates most."""
        rank, redispatch = self._fuels.argmax(axis=0), self._redispatch
        fuel, wind = self._fuels[rank, self._hours], self._winds[rank, self._hours]
        if allowance_mw.max() <= TOLERANCE_MW:
            return Worst(wind, fuel, [[] for _ in self._hours])
        least = np.array(
            [redispatch.excess.value(redispatch.least_violation(w).values) for w in self._winds]
        )
        violated = least.max(axis=0) > TOLERANCE_MW
        wind[violated] = self._winds[least.argmax(axis=0), self._hours][violated]
        return Worst(wind, fuel, redispatch.grid.violations(redispatch.serve(wind)))
