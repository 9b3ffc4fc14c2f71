"""The paper's line rule (22), as cuts found with the closed forms (31), (33) and (34)."""

import weakref
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ruc_core.arrays import Flags, Floats, Ints
from ruc_core.errors import InputError
from ruc_core.formulation import SOLVER_TOLERANCE_MW, Model
from ruc_core.lp import Linear
from ruc_core.methods.paper.closed_forms import breakpoints, least_flow, wind_flow
from ruc_core.planning import Broken, Violation
from ruc_core.uncertainty import can_list, extreme, vertices

_CHUNK = 2000  # limits handled at once, which bounds memory
_CUTS_PER_HOUR = 30


class LineCuts:
    """A `side` is one direction of one limit: `ptdf @ injection ≤ limit`.

    The sources are units, stores, profiled plants, what links bring or lose and, last, the parts
    whose range a point gives: the farms, and any uncertain plants and loads. Those outside
    the `island` have no range. The cuts are for the hours that have one of the day's networks.
    """

    @classmethod
    def everywhere(cls, model: Model) -> "list[LineCuts]":
        by_network = enumerate(model.problem.topologies.parts)
        return [cls(model, island, at) for at, islands in by_network for island in islands]

    def __init__(self, model: Model, island: Flags, network: int) -> None:
        self._network = model.problem.topologies.networks[network]
        self._own_hours = model.problem.topologies.of_hour == network
        self._model: Model = weakref.proxy(model)  # a cycle would keep its solvers' memory
        self._set = model.problem.wind_set
        sources = self._sources = model.problem.sources
        case, parts, self._island = model.problem.case, sources.parts, island
        here = island[parts.bus]
        self._parts = replace(parts, least=parts.least * here, most=parts.most * here)
        # (33) and (34) assume one box of farms, with a bound on its total.
        self._one_total = sources.wind_alone and island.all() and self._set.budget is None
        if self._set.axes is not None and self._set.budget is not None and not can_list(self._set):
            raise InputError(
                f"a PCA set over {len(sources)} sources with this budget has too many corners for "
                "the paper's method. Use the learned set without PCA"
            )
        if self._set.axes is not None and self._set.others and not can_list(self._set.core):
            raise InputError(
                f"a PCA set over {len(self._set.core.kinds)} sources has too many corners for the "
                "paper's method, and the limit is 6. Use the learned set without PCA"
            )
        # With every uncertain source at nothing, what is left is certain.
        self._certain = certain = model.problem.at(0 * sources.forecast_mw)
        bus = np.append(model.fleet.bus, case.buses_of([*case.stores, *case.plants]))
        ports, least, most = model.problem.devices.link_ends(island)
        self._bus = np.concatenate([bus, ports, parts.bus])

        def ends(unit_mw: Linear, store_mw: Linear, plant_mw: Floats, link_mw: Floats) -> Linear:
            own = Linear.join([model.total_mw(unit_mw), store_mw, plant_mw]) * island[bus]
            return Linear.join([own, link_mw])

        self._low = ends(model.ranges.low, model.stores.low, certain.plant_min_mw, least)
        self._high = ends(model.ranges.high, model.stores.high, certain.plant_max_mw, most)
        self._first_part = self._low.shape[1]
        self._demand_mw = (certain.load_mw * island).sum(axis=1)
        self._list_sides()
        self._total = model.slack("overload_total")
        self._slacks: list[dict[int, Linear]] = [{} for _ in model.hours]
        self._added: set[tuple[int, int, float, bytes]] = set()
        self._left: list[tuple[int, int, float, Floats]] = []

    def _list_sides(self) -> None:
        problem = self._model.problem
        case, network, bus, island = problem.case, self._network, self._bus, self._island
        self._one_of_bus, self._bus_place = np.unique(bus, return_index=True, return_inverse=True)[
            1:
        ]
        devices = problem.devices
        sending, receiving = devices.sending, devices.receiving
        inner, every = island[sending] & island[receiving], np.array(network.every_limit())
        own = island[case.buses_of(case.lines, "from_bus")] & ~network.out
        lines, outages = every[:, own[every[0]]]
        ptdf, room = [np.zeros((0, len(bus)))], [np.zeros((problem.day.hours, 0))]
        limit: list[int] = []
        for at in range(0, len(lines), _CHUNK):
            chunk = slice(at, at + _CHUNK)
            limits = network.limits(lines[chunk], outages[chunk], self._model.hours[:, None])
            for psi, most in ((limits.ptdf, limits.high_mw), (-limits.ptdf, -limits.low_mw)):
                steer = (psi[:, receiving] - psi[:, sending]) * inner
                relief = devices.least_link_flow(steer)
                ptdf.append(psi[:, bus])
                room.append(most - relief + (self._certain.load_mw * island) @ psi.T)
                limit += range(at, at + len(psi))
        self._ptdf, self._room_mw = np.concatenate(ptdf), np.concatenate(room, axis=1)
        self._room_mw[~self._own_hours] = np.inf
        self._line, self._outage = lines[limit], outages[limit]
        parts = self._ptdf[:, self._first_part :]
        ends = (self._ptdf.max(axis=1, initial=0.0), self._ptdf.min(axis=1, initial=0.0))
        self._leverage = np.maximum(ends[0][:, None] - parts, parts - ends[1][:, None])

    def finite_sides(self, hour: int) -> Ints:
        return np.flatnonzero(np.isfinite(self._room_mw[hour]))

    def pivots(self, side: int) -> Floats:
        return np.unique(self._ptdf[side])

    def winds(self, hour: int, sides: Ints) -> Floats:
        """[side, candidate, source]: the points among which each side's worst must be."""
        wind_set, ptdf = self._set, self._ptdf[sides, self._first_part :]
        must_take = not self._sources.spillable.all()
        if not self._one_total:
            return extreme(wind_set, hour, self._slopes(hour, sides, 0.0, 0.0)[..., :-1])
        if wind_set.axes is not None:  # the closed forms know only the box and the total
            listed = vertices(wind_set, hour, lowest_only=not must_take)
            return np.broadcast_to(listed, (len(sides), *listed.shape))
        low, high = wind_set.low_mw[hour], wind_set.high_mw[hour]
        least, most = wind_set.total_low_mw[hour], wind_set.total_high_mw[hour]
        totals = breakpoints(ptdf, low, high, least, most)
        return wind_flow(ptdf[:, None], low, high, totals if must_take else totals[:, :1])[1]

    def _slopes(self, hour: int, sides: Ints, low: Floats | float, high: Floats | float) -> Floats:
        """The supporting line of (31) at each pivot, as [side, pivot, source then a constant].

        It is linear in the point: Σ (ψ − pivot)⁻·high + Σ (ψ − pivot)⁺·low + pivot·demand.
        """
        parts, first = self._parts, self._first_part
        ends = np.zeros((2, len(self._one_of_bus), len(self._sources) + 1))
        for end, fixed, rate in zip(ends, (low, high), (parts.least, parts.most), strict=True):
            np.add.at(end[:, -1], self._bus_place[:first], fixed)
            np.add.at(end, (self._bus_place[first:], parts.source), rate[hour])
        ptdf = self._ptdf[sides][:, self._one_of_bus]
        order = np.argsort(ptdf, axis=1)
        pivot, room = np.take_along_axis(ptdf, order, axis=1)[..., None], (ends[1] - ends[0])[order]
        at_low = (ptdf @ ends[0])[:, None] - pivot * ends[0].sum(axis=0)
        lines = at_low + np.cumsum(pivot * room, axis=1) - pivot * np.cumsum(room, axis=1)
        lines[..., -1] += pivot[..., 0] * self._demand_mw[hour]
        return np.asarray(lines)

    def _likeliest(self, hour: int, sides: Ints, low: Floats, high: Floats) -> Floats:
        """`winds`, cut down where these ranges tell which is the worst."""
        if self._one_total:
            return self.winds(hour, sides)
        lines = self._slopes(hour, sides, low, high)
        points = extreme(self._set, hour, lines[..., :-1])
        flows = (points * lines[..., :-1]).sum(axis=-1) + lines[..., -1]
        return np.take_along_axis(points, flows.argmax(axis=1)[:, None, None], axis=1)

    def _part_ranges(self, hour: int, point_mw: Floats) -> tuple[Floats, Floats]:
        parts, each = self._parts, point_mw[..., self._parts.source]
        return each * parts.least[hour], each * parts.most[hour]

    def _suspects(self, hour: int, low: Floats, high: Floats) -> Ints:
        """The sides that one even dispatch, plus all that the set could add, does not clear."""
        wind_set, forecast = self._set, self._set.forecast_mw[hour]
        least, most = self._part_ranges(hour, forecast)
        if not self._one_total:
            room = np.append(high - low, most - least)
            return np.flatnonzero(self._even_flow(hour, low, high, room) > self._room_mw[hour])
        low, high = np.append(low, least), np.append(high, most)
        loading = (self._demand_mw[hour] - low.sum()) / max((high - low).sum(), 1e-9)
        swing = np.maximum(wind_set.high_mw[hour] - forecast, forecast - wind_set.low_mw[hour])
        flow = self._ptdf @ (low + loading * (high - low)) + self._leverage @ swing
        return np.flatnonzero(flow > self._room_mw[hour])

    def _even_flow(self, hour: int, low: Floats, high: Floats, room: Floats) -> Floats:
        """A bound on each side's flow, at any point, with every source equally loaded.

        Taking one number from every PTDF changes no balanced flow, but for that number × the
        demand. That flow lies between those with all sources at their lowest and at their highest.
        """
        parts, first = self._parts, self._first_part
        pivot = self._ptdf @ room / max(room.sum(), 1e-9)
        flows = []
        for fixed, rate in (low, parts.least[hour]), (high, parts.most[hour]):
            per_mw = rate[:, None] * parts.of_source
            slopes = self._ptdf[:, first:] @ per_mw - np.outer(pivot, per_mw.sum(axis=0))
            moved = (slopes * extreme(self._set, hour, slopes)).sum(axis=1)
            flows.append(self._ptdf[:, :first] @ fixed - pivot * fixed.sum() + moved)
        return np.asarray(np.max(flows, axis=0) + pivot * self._demand_mw[hour])

    def _worst(
        self, hour: int, sides: Ints, low: Floats, high: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Each side's overload at its worst wind, with the pivot and the wind that give it."""
        winds = self._likeliest(hour, sides, low, high)
        shape, (least, most) = (*winds.shape[:2], len(low)), self._part_ranges(hour, winds)
        flows, pivots = least_flow(
            self._ptdf[sides, None],
            np.concatenate([np.broadcast_to(low, shape), least], axis=-1),
            np.concatenate([np.broadcast_to(high, shape), most], axis=-1),
            self._demand_mw[hour],
        )
        pick = np.arange(len(sides)), flows.argmax(axis=1)
        return flows[pick] - self._room_mw[hour, sides], pivots[pick], winds[pick]

    def refine(self, solution: Floats) -> bool:
        lows, highs = self._low.value(solution), self._high.value(solution)
        before, self._left = len(self._added), []
        for hour, (low, high) in enumerate(zip(lows, np.maximum(lows, highs), strict=True)):
            suspects = self._suspects(hour, low, high)
            cuts = []
            for at in range(0, len(suspects), _CHUNK):
                sides = suspects[at : at + _CHUNK]
                excess, pivots, winds = self._worst(hour, sides, low, high)
                for row in np.flatnonzero(excess > SOLVER_TOLERANCE_MW):
                    side, slack = int(sides[row]), self._slacks[hour].get(int(sides[row]))
                    self._left.append((hour, side, float(excess[row]), winds[row]))
                    unpaid = excess[row] - (0.0 if slack is None else slack.value(solution))
                    key = (hour, side, float(pivots[row]), winds[row].tobytes())
                    if unpaid > SOLVER_TOLERANCE_MW and key not in self._added:
                        cuts.append((-unpaid, key, winds[row]))
            for _, key, wind in sorted(cuts, key=lambda cut: cut[0])[:_CUTS_PER_HOUR]:
                self._added.add(key)
                self.add(hour, key[1], np.array([key[2]]), wind)
        return len(self._added) > before

    def add(self, hour: int, side: int, pivots: Floats, wind_mw: Floats) -> None:
        """(22) for one side and wind, with (31) replaced by its supporting line at each pivot."""
        program, slacks = self._model.program, self._slacks[hour]
        line = self._model.problem.case.lines[self._line[side]].id
        if self._model.elastic and side not in slacks:
            with program.labelled([hour], [line]):
                slacks[side] = program.variables("overload", 1)[0]
            total = Linear.join([slack[None] for slack in slacks.values()]).sum()
            with program.labelled([hour]):
                program.at_least("overload_total", self._total[hour], total)
        least, most = self._part_ranges(hour, wind_mw)
        low, high = Linear.join([self._low[hour], least]), Linear.join([self._high[hour], most])
        # Σ (ψ − pivot)⁻·high + Σ (ψ − pivot)⁺·low + pivot·demand ≤ room, where ψ is the PTDF
        relative = self._ptdf[side] - pivots[:, None]
        flow = (high * np.minimum(relative, 0) + low * np.maximum(relative, 0)).sum(axis=1)
        room = self._room_mw[hour, side] - pivots * self._demand_mw[hour]
        with program.labelled([hour], [line]):
            program.at_most("line_alone", flow - slacks.get(side, 0.0), room)

    def overloaded(self) -> Iterator[tuple[Violation, Floats]]:
        """What the solution last refined overloads, each with its worst wind."""
        lines = self._model.problem.limits.lines
        assert lines is not None
        for hour, side, mw, wind in self._left:
            if side in self._slacks[hour]:
                broken = Broken(self._line[[side]], self._outage[[side]], np.array([mw]))
                yield lines.violations(broken, hour)[0], wind

    @property
    def no_winds(self) -> Floats:
        return np.full(self._set.forecast_mw.shape, np.nan)


def overloads_in(every: list[LineCuts]) -> tuple[list[Violation], Floats]:
    """The overloads, and each hour's wind for the largest, or NaN."""
    found = sorted(
        (pair for cuts in every for pair in cuts.overloaded()), key=lambda pair: pair[0].mw
    )
    winds = every[0].no_winds
    for violation, wind in found:
        winds[violation.hour - 1] = wind
    return [violation for violation, _ in found], winds
