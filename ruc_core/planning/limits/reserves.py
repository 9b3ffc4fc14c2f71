"""A reserve as a limit: its need, the largest infeed, and whether it can be delivered."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ruc_core.arrays import Floats, Ints
from ruc_core.errors import InputError
from ruc_core.planning.devices import Devices
from ruc_core.planning.limits.family import Broken, Keys, LimitFamily, Rows, variant_for
from ruc_core.planning.limits.infeeds import Infeeds
from ruc_core.planning.limits.replacement import Cut, Losses, emergency_mw, undelivered
from ruc_core.planning.products import Products
from ruc_core.planning.quantities import Quantity, State
from ruc_core.planning.topologies import Topologies
from ruc_core.planning.violation import ViolationKind

_NEED = -1  # the variant of its need. That of an infeed's size is the infeed's number.
_LARGE = 0.3  # an infeed of this share of the largest one's size is likely to bind


class ReserveLimit(LimitFamily):
    """What is held covers the need, and what the others hold covers a share of each infeed."""

    kind = ViolationKind.RESERVE

    def __init__(
        self, products: Products, number: int, share: float, infeeds: Infeeds, grid: Topologies
    ) -> None:
        super().__init__(grid)
        self._products, self._number, self._share, self._infeeds = products, number, share, infeeds
        self.ids = [products.ids[number]]
        self._variants = np.arange(_NEED, len(infeeds) if share else 0)
        by_infeed = {Quantity.HELD, *infeeds.weights} if share else set()
        self.reads = frozenset({Quantity.COUNTED, *by_infeed})

    @property
    def likely(self) -> Keys:
        size_mw = self._infeeds.size_mw[self._variants[1:]]
        large = np.flatnonzero(size_mw >= _LARGE * size_mw.max(initial=0.0))
        return Keys.of_one([_NEED, *large])

    @property
    def sized_only(self) -> LimitFamily:
        return self

    @property
    def unit_traits(self) -> Floats:
        """Any one unit may be lost, so no two are alike."""
        units = self._infeeds.weights[Quantity.UNIT].shape[1]
        return np.arange(units, dtype=np.float64)[None] if self._share else super().unit_traits

    @property
    def listed(self) -> Keys | None:
        return Keys.of_one(self._variants)

    def rows(self, keys: Keys, hours: Ints) -> Rows:
        """share × the infeed − (all that is counted − what those hold who cannot help) ≤ 0"""
        is_need, infeed = keys.variant == _NEED, np.maximum(keys.variant, 0)
        counted = np.zeros((len(is_need), len(self._products)))
        counted[:, self._number] = -1.0
        weights = {Quantity.COUNTED: counted}
        if self._share:
            weights |= self._infeed_weights(infeed, self._share * ~is_need)
            cannot_help = ~self._infeeds.same_zone[infeed] & ~is_need[:, None]
            weights[Quantity.HELD] = self._on_holdings(cannot_help.astype(float))
        high = -self._products.need_mw[hours, self._number, None] * is_need
        return Rows(weights, np.full(high.shape, -np.inf), high)

    def lost(self, variant: int) -> str:
        return "" if variant == _NEED else self._infeeds.ids[variant]

    def _infeed_weights(self, infeed: Ints, share: Floats) -> dict[Quantity, Floats]:
        return {name: each[infeed] * share[:, None] for name, each in self._infeeds.weights.items()}

    def _on_holdings(self, by_provider: Floats) -> Floats:
        """[row, provider] weights, put on each reserve that counts towards this one."""
        return np.kron(self._products.counts[self._number], by_provider)


class DeliverableReserve(ReserveLimit):
    """Its further rows are the cuts of `replacement`, made as dispatches break them."""

    def __init__(
        self, products: Products, number: int, infeeds: Infeeds, grid: Topologies, devices: Devices
    ) -> None:
        super().__init__(products, number, 1.0, infeeds, grid)
        self.reads |= {Quantity.INJECTION}
        self._provider_bus = devices.provider_bus
        self._cuts: dict[int, Cut] = {}

    @cached_property
    def sized_only(self) -> LimitFamily:
        return ReserveLimit(self._products, self._number, 1.0, self._infeeds, self.topologies)

    @property
    def listed(self) -> None:
        return None

    def candidates(self, state: State, hour: int) -> Keys:
        raise InputError(
            f"the reserve {self.ids[0]} is deliverable, which can be proven only where the set's "
            "corners can be listed: for up to ten uncertain sources, or six with PCA"
        )

    def broken(self, state: State, hours: Ints, tolerance_mw: float) -> Iterator[Broken]:
        cuts: list[dict[int, float]] = [{} for _ in hours]
        for at, failing_mw, cut in self.undelivered(state, hours, tolerance_mw):
            variant = variant_for(np.array([cut.infeed, cut.kappa]), cut.lines, cut.lambdas)
            self._cuts[variant], cuts[at][variant] = cut, failing_mw
        by_size = self.sized_only.broken(state, hours, tolerance_mw)
        for sized, own in zip(by_size, cuts, strict=True):
            keys = Keys.of_one([*sized.variant, *own])
            yield Broken(*keys, np.array([*sized.excess_mw, *own.values()]))

    def undelivered(
        self, state: State, hours: Ints, tolerance_mw: float
    ) -> Iterator[tuple[int, float, Cut]]:
        """Each dispatch, once for each loss that cannot be replaced in it."""
        infeeds, products = self._infeeds, self._products
        given_mw = infeeds.mw(state)
        held_mw = state[Quantity.HELD].reshape(len(hours), len(products), -1)
        counted_mw = np.maximum(products.counts[self._number] @ held_mw, 0.0)
        flows = self.topologies.flows(state[Quantity.INJECTION], hours)
        # Losing nothing asks the same of every infeed, so one of those stands for them all.
        idle = (given_mw <= tolerance_mw) & ~infeeds.can_draw
        tried = (given_mw > tolerance_mw) | (idle & (np.cumsum(idle, axis=1) == 1))
        for group in self.topologies.alike(hours):
            place, infeed = np.nonzero(tried[group])
            at = group[place]
            losses = Losses(
                infeed,
                hours[at],
                infeeds.bus[infeed],
                np.maximum(given_mw[at, infeed], 0.0),
                counted_mw[at] * infeeds.same_island[infeed],
                flows[at],
            )
            network = self.topologies.at(hours[group[0]])
            for loss, mw, cut in undelivered(network, self._provider_bus, losses, tolerance_mw):
                yield int(at[loss]), mw, cut

    def rows(self, keys: Keys, hours: Ints) -> Rows:
        is_cut = np.array([variant in self._cuts for variant in keys.variant.tolist()], dtype=bool)
        sized = super().rows(Keys(keys.limit, np.where(is_cut, _NEED, keys.variant)), hours)
        network, infeeds = self.topologies.at(hours[0]), self._infeeds
        least, most = emergency_mw(network, hours)
        shift_mw = network.flows(np.zeros(len(network.island)))
        weights = {name: each * ~is_cut[:, None] for name, each in sized.weights.items()}
        weights[Quantity.INJECTION] = np.zeros((len(is_cut), len(network.island)))
        for row in np.flatnonzero(is_cut):
            cut = self._cuts[keys.variant[row]]
            psi = cut.lambdas @ network.ptdf(cut.lines)
            relief = cut.kappa - (psi[self._provider_bus] - psi[infeeds.bus[cut.infeed]])
            helps = np.maximum(relief, 0.0) * infeeds.same_island[cut.infeed]
            weights[Quantity.INJECTION][row] = psi
            weights[Quantity.HELD][row] = self._on_holdings(-helps)
            for name, each in infeeds.weights.items():
                weights[name][row] = cut.kappa * each[cut.infeed]
            limit_mw = np.where(cut.lambdas > 0, most[:, cut.lines], least[:, cut.lines])
            sized.high[:, row] = (limit_mw - shift_mw[cut.lines]) @ cut.lambdas
        return Rows(weights, sized.low, sized.high)

    def lost(self, variant: int) -> str:
        return super().lost(self._cuts[variant].infeed if variant in self._cuts else variant)
