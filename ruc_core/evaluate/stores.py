"""The stores of a dispatch LP."""

import numpy as np

from ruc_core.arrays import Floats
from ruc_core.case import Day
from ruc_core.lp import Linear, Program
from ruc_core.validation import column


class Stores:
    """Arrays and expressions are [hour, store]. `unfilled` is what each lacks at the end."""

    def __init__(self, program: Program, day: Day) -> None:
        self._program, self._day, stores = program, day, day.case.stores
        shape, inflow = (day.hours, len(stores)), day.inflow_mw
        self.power_mw = np.broadcast_to(column(stores, "power_mw"), shape)
        self.charge_mw = np.broadcast_to(column(stores, "charge_mw"), shape)
        self.energy_mwh = column(stores, "energy_mwh")
        self.charge = program.variables("charge", shape, high=self.charge_mw)
        self.discharge = program.variables("discharge", shape, high=self.power_mw)
        self.net = self.discharge - self.charge
        self.level = program.variables("level", shape, high=self.energy_mwh)
        self.spill = program.variables("spill", shape, high=inflow, where=inflow > 0)
        inward, outward = (column(stores, f"{way}_efficiency") for way in ("charge", "discharge"))
        is_first = np.arange(day.hours)[:, None] == 0
        self.level_before = self.level.shift(1) + is_first * column(stores, "initial_mwh")
        gain = self.charge * inward - self.discharge * (1 / outward) + inflow - self.spill
        retained = self.level_before * np.array([store.retained(day.step_h) for store in stores])
        program.equal("level", self.level, retained + gain * day.step_h)
        # charge ÷ its rating + discharge ÷ its rating ≤ 1
        ratio = np.divide(
            self.power_mw, self.charge_mw, out=np.ones(shape), where=self.charge_mw > 0
        )
        program.at_most("converter", self.charge * ratio + self.discharge, self.power_mw)
        self.unfilled = program.variables("unfilled", len(stores))
        self.excused = program.variables("excused", len(stores), high=0.0)
        final = self.level[-1] + self.unfilled + self.excused
        program.at_least("final_level", final, column(stores, "final_mwh"))
        self.lossy = inward * outward < 1

    @property
    def cost(self) -> Linear:
        stores = self._day.case.stores
        charging = self.charge * column(stores, "charge_cost")
        return (
            charging + self.discharge * column(stores, "discharge_cost")
        ).sum() * self._day.step_h

    def confine(self, low_mw: Floats, high_mw: Floats) -> None:
        """Keep each net output between these."""
        self._program.bound(self.discharge, np.maximum(low_mw, 0.0), np.maximum(high_mw, 0.0))
        self._program.bound(self.charge, np.maximum(-high_mw, 0.0), np.maximum(-low_mw, 0.0))

    def confine_spill(self, spilled_mw: Floats, ceiling_mwh: Floats | None = None) -> None:
        """Hold the first hours' spill. Afterwards, spill any inflow that would pass the ceiling."""
        program, inflow, past = self._program, self._day.inflow_mw, len(spilled_mw)
        program.bound(self.spill, 0.0, inflow)
        program.bound(self.spill[:past], spilled_mw, spilled_mw)
        program.bound(self.level, 0.0, self.energy_mwh)
        if ceiling_mwh is not None:
            fed = inflow.any(axis=0)
            program.bound(self.level[past:, fed], 0.0, np.maximum(ceiling_mwh[past:, fed], 0.0))
