"""The network in each hour, without the lines that are out of service then."""

from functools import cached_property

import numpy as np

from ruc_core.arrays import Flags, Floats, Ints
from ruc_core.case import Case, Islands, Network


class Topologies:
    """Hours with the same [hour, line] lines `out` share a network."""

    def __init__(self, case: Case, n_1: bool, ratings_mw: Floats, out: Flags) -> None:
        patterns, of_hour = np.unique(out, axis=0, return_inverse=True)
        self.of_hour: Ints = of_hour.ravel()
        self.networks = [Network(case, n_1, ratings_mw, pattern) for pattern in patterns]
        self._case, self.out = case, out

    @cached_property
    def parts(self) -> list[Flags]:
        """For each network, the [part, bus] islands that the lines in service leave."""
        lines = self._case.lines
        return [
            Islands.of(self._case, [lines[at] for at in np.flatnonzero(network.out)]).each
            for network in self.networks
        ]

    @cached_property
    def cut_apart(self) -> bool:
        """Whether the lines that are out split an island in any hour."""
        most = max(map(len, self.parts)) if self.out.any() else 0
        return most > 1 and most > len(Islands.of(self._case).each)

    def at(self, hour: int) -> Network:
        return self.networks[self.of_hour[hour]]

    def alike(self, hours: Ints) -> list[Ints]:
        """The places in `hours`, in groups that share a network."""
        numbers = self.of_hour[hours]
        return [np.flatnonzero(numbers == number) for number in np.unique(numbers)]

    def flows(self, injection_mw: Floats, hours: Ints | None = None) -> Floats:
        """[row, line] flows from [row, bus] net injections, in `hours` or else in every hour."""
        hours = np.arange(len(self.of_hour)) if hours is None else hours
        flows = np.zeros((len(hours), self.out.shape[1]))
        for rows in self.alike(hours):
            flows[rows] = self.at(hours[rows[0]]).flows(injection_mw[rows])
        return flows
