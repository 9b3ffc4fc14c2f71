"""The quantities of some dispatches as expressions, from which any limit's rows are built."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from scipy import sparse

from ruc_core.arrays import Floats, Ints
from ruc_core.lp import Linear, Program
from ruc_core.planning import Quantity, State


class DispatchTerms:
    """`supplies` are [dispatch, item] MW, each with its items' buses. `slack` is [dispatch, bus].

    With `pooled`, a limit has one term for each bus's supplies. On a large grid that makes it
    several times shorter.
    """

    def __init__(
        self,
        program: Program,
        supplies: list[tuple[Linear, Ints]],
        slack: Linear | None,
        load_mw: Floats,
        others: Mapping[Quantity, Linear],
        pooled: bool,
    ) -> None:
        self._program, self._load_mw, self._others, self._pooled = program, load_mw, others, pooled
        self._supplied = sum(len(bus) for _, bus in supplies)
        self._slack = [] if slack is None else [(slack, np.arange(load_mw.shape[1]))]
        self.supply = Linear.join([supply for supply, _ in supplies + self._slack])
        self.bus: Ints = np.concatenate([bus for _, bus in supplies + self._slack])
        self._gather = sparse.csr_array(
            (np.ones(len(self.bus)), (self.bus, np.arange(len(self.bus)))),
            (load_mw.shape[1], len(self.bus)),
        )

    def state(self, solution: Floats) -> State:
        injection_mw = np.asarray(self._gather @ self.supply.value(solution).T).T - self._load_mw
        values = {name: each.value(solution) for name, each in self._others.items()}
        return values | {Quantity.INJECTION: injection_mw}

    def weighted(self, weights: Mapping[Quantity, Floats], row: Ints, dispatch: Ints) -> Linear:
        """Σ weights · quantity, for each pair of a `row` of the weights and a `dispatch`."""
        total = Linear.of(np.zeros(len(row)))
        for name, each in weights.items():
            if name is not Quantity.INJECTION:
                total = total + self._others[name].dot(each, row, dispatch)
            elif each.any():
                ptdf = each[row]  # (6): PTDF · (supply − load)
                total = total - (ptdf * self._load_mw[dispatch]).sum(axis=1)
                for mw, bus in self._sources:
                    total = total + (mw[dispatch] * ptdf[:, bus]).sum(axis=1)
        return total

    @cached_property
    def _sources(self) -> list[tuple[Linear, Ints]]:
        """The supplies and their buses, as the limits see them."""
        if not self._pooled:
            return [(self.supply, self.bus)]
        buses, place = np.unique(self.bus[: self._supplied], return_inverse=True)
        at_bus = self.supply[:, : self._supplied].grouped(place, len(buses))
        total = self._program.variables("bus_supply", at_bus.shape, low=-np.inf)
        self._program.equal("bus_supply", at_bus, total)
        return [(total, buses), *self._slack]
