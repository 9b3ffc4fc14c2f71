"""The certified method: ramp-safe bands, and a dispatch for each hour's worst vertices."""

import numpy as np

from ruc_core._arrays import Floats, Ints
from ruc_core._lp.linear import Linear
from ruc_core._model.bands import add_bands, add_ramps, keep_in_band
from ruc_core._model.base import Model, Operation
from ruc_core._model.fuel import add_fuel
from ruc_core._model.grid import TOLERANCE_MW, Grid
from ruc_core._model.redispatch import Held, Redispatch
from ruc_core._model.storage import add_net_output
from ruc_core._model.worst_vertex import VertexSearch


class Certified(Model):
    """Column-and-constraint generation: `refine` adds the vertex that a solution serves worst."""

    def build(self) -> None:
        program, problem = self.program, self.problem
        self.bands = bands = add_bands(program, problem, self.commitment)
        add_ramps(program, problem, self.commitment, bands, floor=bands.low, ceiling=bands.high)
        self.stores = self.add_stores(wide=True)
        self.require_spinning_reserve()
        self.fuel = program.variables("worst_fuel", len(self.hours), low=-np.inf)
        self._allowance = self.slack("worst_violation")
        self._grids: list[Grid] = []
        self._search = VertexSearch(self)
        self._at_forecast = Redispatch(self, final_energy=True)
        self._forecast_added = False
        self._add_vertices(self.hours, self.calm_mw)
        if problem.case.stores:  # their output at the forecast has a rule of its own
            slack = self._allowance
            self.balance(
                bands.low, bands.high, self.stores.output, problem.day.wind_mw, slack, slack
            )

    def _add_vertices(self, hours: Ints, wind_mw: Floats) -> None:
        store = add_net_output(self.program, self.problem.case, "store", len(hours))
        self.program.at_least("store_band_low", store, self.stores.low[hours])
        self.program.at_most("store_band_high", store, self.stores.high[hours])
        self._add_dispatches(hours, wind_mw, store)
        self._search.remember(hours, wind_mw)

    def _add_dispatches(self, hours: Ints, wind_mw: Floats, store_mw: Linear) -> None:
        program = self.program
        burn = add_fuel(program, self.commitment, hours, under_ceiling=True)
        keep_in_band(program, self.commitment, self.bands, burn.output, hours)
        unit_mw = self.total_mw(burn.output, hours)
        grid = Grid(
            program,
            self.problem,
            self.fleet,
            hours,
            wind_mw,
            unit_mw,
            store_mw,
            elastic=self.elastic,
        )
        program.at_most("worst_violation", grid.violation, self._allowance[hours], self.elastic)
        if store_mw is not self.stores.output:
            program.at_most("worst_fuel", burn.cost, self.fuel[hours])
        place = {int(hour): row for row, hour in enumerate(hours)}
        grid.watch(
            sorted(
                {
                    (place[hour], line, outage)
                    for other in self._grids
                    for row, line, outage in other.watched()
                    if (hour := int(other.hours[row])) in place
                }
            )
        )
        self._grids.append(grid)

    def refine(self, solution: Floats, whole: bool, cost_tolerance: float) -> bool:
        if sum(grid.refine(solution) for grid in self._grids):
            return True
        held, allowance = Held.of(self, solution), self._allowance.value(solution)
        hours, winds = self._search.missing(
            held, allowance, self.fuel.value(solution), cost_tolerance
        )
        if len(hours):
            self._add_vertices(hours, winds)
            return True
        return whole and self._refine_forecast(held, allowance)

    def _refine_forecast(self, held: Held, allowance_mw: Floats) -> bool:
        """Bands that serve every vertex serve the forecast, but maybe not while stores refill."""
        self._at_forecast.hold(held)
        self._forecast_solution = self._at_forecast.serve(self.problem.day.wind_mw)
        violation = self._at_forecast.grid.violation.value(self._forecast_solution)
        if (violation <= allowance_mw + 10 * TOLERANCE_MW).all():
            return False
        self._forecast_solution = self._at_forecast.run(
            self.problem.day.wind_mw, allowance_mw
        ).values
        excess = self._at_forecast.excess.value(self._forecast_solution)
        if self._forecast_added or excess.max() <= 10 * TOLERANCE_MW:
            return False
        self._add_dispatches(self.hours, self.problem.day.wind_mw, self.stores.output)
        self._forecast_added = True
        return True

    def operation(self, solution: Floats) -> Operation:
        served, at_forecast = self._forecast_solution, self._at_forecast
        worst = self._search.worst(self._allowance.value(solution))
        violations = []
        for at_worst, own in zip(
            worst.violations, at_forecast.grid.violations(served), strict=True
        ):
            violations += max(at_worst, own, key=lambda found: sum(item.mw for item in found))
        return Operation(
            at_forecast.output.value(served),
            at_forecast.store.value(served),
            at_forecast.grid,
            served,
            worst.fuel_cost,
            worst.wind_mw,
            violations,
        )
