"""Running a commitment at least cost under any wind."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.case import INTACT, Line, Network, Unit
from ruc_core.errors import InputError
from ruc_core.evaluate.calls import calls_in
from ruc_core.evaluate.dispatch_lp import REFILL_SHARE, RESERVE_SHARE, DispatchLp
from ruc_core.evaluate.operators import STORE_BRANCHES, foresight, hourly, live
from ruc_core.evaluate.results import Dispatch, Outcome
from ruc_core.lp import LpSolution
from ruc_core.methods import METHODS
from ruc_core.planning import Mode, Plan, Problem, Violation, ViolationKind
from ruc_core.validation import TOLERANCE_MW, Commitment, other_cost, worst_overloads


class Simulator:
    """Keeps one plan's LPs, so that each further wind is quick. Not for two threads at once.

    Tripped lines and units, named by id, are out for the whole horizon. An N-1 problem that loses
    a line has had its outage: the lines left may then carry their emergency ratings.
    """

    def __init__(
        self,
        problem: Problem,
        plan: Plan,
        tripped_lines: Collection[str] = (),
        tripped_units: Collection[str] = (),
    ) -> None:
        case = problem.case
        self.problem, self.plan = problem, plan
        self._in_service = ~_named(case.lines, tripped_lines, "line")
        self._lines = [
            line for line, kept in zip(case.lines, self._in_service, strict=True) if kept
        ]
        network = problem.network
        if tripped_lines:
            ratings = problem.day.line_ratings_mw[..., self._in_service]
            ratings[0] = ratings[int(problem.options.n_1)]
            network = Network(replace(case, lines=tuple(self._lines)), ratings_mw=ratings)
        tripped = _named(case.units, tripped_units, "unit")
        units = tuple(
            replace(unit, initial_h=None) if out else unit
            for unit, out in zip(case.units, tripped, strict=True)
        )
        intact = not (tripped_lines or tripped_units)
        self._certificate = plan if METHODS[plan.method].rules.certify and intact else None
        self._planned = Commitment(
            units, plan.on & ~tripped, replace(problem.day.units, units=units)
        )
        self._network = network
        self._on_call = np.array([unit.on_call for unit in units], dtype=bool) & ~tripped
        self._lps: dict[bytes, DispatchLp] = {}

    def run(self, wind_mw: Floats, mode: Mode = Mode.FORESIGHT) -> Dispatch:
        """Dispatch [hour, source] MW.

        The look-ahead, and the sources after the farms, may be left out, and get their forecast.
        """
        wind_mw, lp = self._whole_horizon(wind_mw), self._lp(mode := Mode(mode))
        if mode is Mode.FORESIGHT:
            return self._read(lp, wind_mw, foresight(lp, wind_mw))
        if mode is Mode.HOURLY:
            return self._read(lp, wind_mw, list(hourly(lp, wind_mw, self._certificate)))
        return self._read(lp, wind_mw, list(live(lp, wind_mw)))

    def run_uncalled(self, wind_mw: Floats) -> Dispatch:
        """With foresight, and on/off exactly as planned. It is quick, and convex in the wind."""
        wind_mw, lp = self._whole_horizon(wind_mw), self._lp(None)
        return self._read(lp, wind_mw, foresight(lp, wind_mw))

    def least_violation_mwh(self, wind_mw: Floats, mode: Mode = Mode.FORESIGHT) -> float:
        """Violation that every dispatch of this wind is proven to have, whatever it costs.

        `mode` says only which units may be called.
        """
        lp = self._lp(mode)
        lp.release()
        lp.balance.offer(self._whole_horizon(wind_mw))
        lp.count_violation()
        try:
            return max(lp.solve_anyhow(STORE_BRANCHES)[1], 0.0)
        finally:
            lp.count_cost()

    def _lp(self, mode: Mode | None) -> DispatchLp:
        """The live operator switches every quick-start unit, and the others those on standby."""
        standby = self.plan.standby & ~self.plan.on
        free = (standby | (mode is Mode.LIVE)) & self._on_call & (mode is not None)
        if (key := free.tobytes()) not in self._lps:
            self._lps[key] = DispatchLp(self.problem, self._planned, self._network, free)
        return self._lps[key]

    def _whole_horizon(self, wind_mw: Floats) -> Floats:
        day, wind = self.problem.day, np.array(wind_mw, dtype=float)
        sources, point = self.problem.sources, self.problem.forecast.point_mw.copy()
        if wind.shape not in product((day.hours, day.own_hours), (sources.farms, len(sources))):
            raise InputError(
                f"the wind needs {day.hours} hours of {sources.farms} farms, not {wind.shape}"
            )
        point[: len(wind), : wind.shape[1]] = wind
        made = sources.sign > 0
        if not np.isfinite(point).all() or (point[:, made] < -TOLERANCE_MW).any():
            if not sources.wind_alone:
                raise InputError(
                    "every source needs MW in every hour, and only load may be below 0"
                )
            raise InputError("the wind must be zero or more MW at every farm in every hour")
        return np.where(made, np.maximum(point, 0.0), point)

    def _read(self, lp: DispatchLp, wind_mw: Floats, solutions: Sequence[LpSolution]) -> Dispatch:
        """The dispatch that takes each hour from the solution given for it."""
        balance, case = lp.balance, self.problem.case
        load_mw = self.problem.at(wind_mw).load_mw if len(self.problem.sources.buses) else None
        wind_mw, other_mw = np.split(wind_mw, [len(case.farms)], axis=1)
        wanted = {
            "wind_mw": balance.wind,
            "unit_mw": lp.output,
            "reserve_mw": lp.reserve,
            "plant_mw": balance.plant,
            "link_mw": balance.link,
            "store_mw": lp.discharge - lp.charge,
            "unserved_mw": balance.unserved,
            "surplus_mw": balance.surplus,
            "injection": balance.injection,
            "on": lp.switching.on,
        }
        run = {
            name: np.array([mw[hour].value(found.values) for hour, found in enumerate(solutions)])
            for name, mw in wanted.items()
        }
        flows = balance.network.flows(run.pop("injection"))
        units = replace(self._planned, on=run.pop("on") > 0.5)
        spilled = np.maximum(wind_mw - run["wind_mw"], 0.0)
        short = self.problem.reserve_mw - run["reserve_mw"].sum(axis=1)
        strain = np.zeros(self.plan.on.shape)
        strain[0] = lp.strain.value(solutions[-1].values)
        buses = [bus.id for bus in case.buses]
        violations = [
            *_listed(ViolationKind.UNSERVED, run["unserved_mw"], buses),
            *_listed(ViolationKind.SURPLUS, run["surplus_mw"], buses),
            *_listed(ViolationKind.SURPLUS, strain, self.plan.unit_ids),
            *self._overloads(flows),
            *_listed(ViolationKind.RESERVE, short[:, None], [""]),
        ]
        if case.settings.must_take_wind:
            violations += _listed(ViolationKind.SURPLUS, spilled, [farm.id for farm in case.farms])
        price = np.array(
            [found.duals[balance.balance_rows[at]] for at, found in enumerate(solutions)]
        )
        price = np.minimum(price, case.penalty_price)  # more load can always be shed
        fuel = units.fuel_cost(run["unit_mw"]).sum(axis=1)
        fuel += other_cost(case, run["wind_mw"], run["plant_mw"], run["link_mw"], run["store_mw"])
        return Dispatch(
            available_wind_mw=wind_mw,
            other_mw=other_mw,
            moved_load_mw=load_mw,
            flow_mw=self._on_every_line(flows),
            price=price / self.problem.day.cost_weighting + 0.0,
            violations=tuple(sorted(violations, key=lambda item: item.hour)),
            outcome=self._outcome(units, fuel, spilled, run["store_mw"], violations),
            on=units.on,
            calls=calls_in(units, self.plan.on, run["unit_mw"]),
            **run,
        )

    def _overloads(self, flows_mw: Floats) -> Iterator[Violation]:
        for hour, flows in enumerate(flows_mw, start=1):
            for line, lost, mw in zip(
                *worst_overloads(self._network, flows, hour - 1), strict=True
            ):
                if mw > TOLERANCE_MW:
                    names = self._lines[line].id, "" if lost == INTACT else self._lines[lost].id
                    yield Violation(ViolationKind.OVERLOAD, hour, float(mw), *names)

    def _outcome(
        self,
        units: Commitment,
        fuel_cost: Floats,
        spilled_mw: Floats,
        store_mw: Floats,
        found: list[Violation],
    ) -> Outcome:
        price = self.problem.case.penalty_price
        mwh = {kind: np.zeros(len(fuel_cost)) for kind in ViolationKind}
        for violation in found:
            mwh[violation.kind][violation.hour - 1] += violation.mw
        return Outcome(
            startup_cost=units.startup_cost.sum(axis=1),
            no_load_cost=units.no_load_cost.sum(axis=1),
            fuel_cost=fuel_cost,
            unserved_cost=mwh[ViolationKind.UNSERVED] * price,
            surplus_cost=mwh[ViolationKind.SURPLUS] * price,
            overload_cost=mwh[ViolationKind.OVERLOAD] * price,
            reserve_cost=mwh[ViolationKind.RESERVE] * price * RESERVE_SHARE,
            unserved_mwh=mwh[ViolationKind.UNSERVED],
            surplus_mwh=mwh[ViolationKind.SURPLUS],
            overload_mwh=mwh[ViolationKind.OVERLOAD],
            reserve_short_mwh=mwh[ViolationKind.RESERVE],
            spilled_mwh=spilled_mw.sum(axis=1),
            store_short_cost=self._store_short_mwh(store_mw) * price * REFILL_SHARE,
        )

    def _store_short_mwh(self, store_mw: Floats) -> Floats:
        """In the last hour, what the stores' missing energy would have given to the grid."""
        short_mwh, day = np.zeros(len(store_mw)), self.problem.day
        for store, mw, inflow in zip(day.case.stores, store_mw.T, day.inflow_mw.T, strict=True):
            lacking = store.final_mwh - store.level_mwh(mw, inflow)[-1]
            if lacking > TOLERANCE_MW:
                short_mwh[-1] += lacking * store.discharge_efficiency
        return short_mwh

    def _on_every_line(self, values: Floats) -> Floats:
        spread = np.zeros((*values.shape[:-1], len(self._in_service)))
        spread[..., self._in_service] = values
        return spread


def _named(elements: Sequence[Line | Unit], ids: Collection[str], noun: str) -> Flags:
    if unknown := sorted(set(ids) - {item.id for item in elements}):
        raise InputError(f"the case has no {noun} {unknown[0]!r}")
    return np.array([item.id in ids for item in elements], dtype=bool)


def _listed(kind: ViolationKind, amount_mw: Floats, names: Sequence[str]) -> list[Violation]:
    return [
        Violation(kind, int(hour) + 1, float(amount_mw[hour, at]), names[at])
        for hour, at in np.argwhere(amount_mw > TOLERANCE_MW)
    ]
