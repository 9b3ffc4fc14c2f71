"""Standby: a quick-start unit that is off, and free, until it is called.

A spell of standby runs to the end of the horizon, so a called unit never has to stop. It can
therefore begin only after the unit's last outage or fixed hour.
"""

from dataclasses import replace

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.case import Unit, UnitHours
from ruc_core.formulation.fleet import Fleet
from ruc_core.formulation.model import Model
from ruc_core.planning import Problem


class StandbyFleet(Fleet):
    """Each quick-start group has a second one, which is "on" while its units are on standby."""

    def _groups(self, problem: Problem, merge_twins: bool) -> tuple[list[list[int]], list[Unit]]:
        members, units = super()._groups(problem, merge_twins)
        able = [group for group, unit in enumerate(units) if unit.standby_mw > 0]
        return members + [members[at] for at in able], units + [_called(units[at]) for at in able]

    def _by_hour(self, each: UnitHours) -> UnitHours:
        hourly = super()._by_hour(each)
        return replace(
            hourly,
            fixed=hourly.fixed * self.scheduled,  # fixed either way is no standby
            price=np.where(self.scheduled, hourly.price, each.call_price[:, self.first]),
        )

    def counts(self, on: Flags) -> Floats:
        return self._with_standby(super().counts(on))

    def rounded_up(self, counts: Floats) -> Floats:
        whole = super().rounded_up(counts)
        return np.minimum(self._with_standby(whole.copy()), whole)

    def pinned(self, on: Flags, standby: Flags | None) -> tuple[Floats, Floats]:
        least, most = super().counts(on), super().counts(on)
        allowed = super().counts(~on if standby is None else standby)
        most[:, ~self.scheduled] = allowed[:, self.source]
        return least, most

    def _with_standby(self, counts: Floats) -> Floats:
        """These counts, with every unit on standby from the hour that it has rested for good."""
        for group, source in zip(np.flatnonzero(~self.scheduled), self.source, strict=True):
            count, initial_h, down_h = (
                self.count[source],
                self.initial_h[source],
                int(self.min_down_h[source]),
            )
            resting = np.arange(down_h) < (down_h + min(initial_h, 0)) * self.known_state[source]
            busy = np.append(count * resting, counts[:, source])
            busy[: len(counts)][self.hourly.kept_off[:, group]] = count
            counts[:, group] = count - np.maximum.accumulate(busy[::-1])[::-1][: len(counts)]
        return counts


def _called(unit: Unit) -> Unit:
    """What the unit offers from standby. Nothing ties that from hour to hour."""
    return Unit(
        unit.id,
        unit.bus,
        unit.min_mw,
        unit.standby_mw,
        reserve_max_mw=0.0,
        initial_h=-1,
    )


def add_standby(model: Model) -> None:
    fleet, program, commitment = model.fleet, model.program, model.commitment
    standby, source = ~fleet.scheduled, fleet.source
    program.bound(commitment.stop[:, standby], 0.0, 0.0)
    top, limited = model.total_mw(model.ranges.high), fleet.energy_limited[source]
    with program.labelled(items=fleet.names_of(source)):
        program.at_most("standby_idle", commitment.on[:, standby], commitment.idle[:, source])
        for hours, limit in fleet.energy_blocks:
            top_mw = (top[:, source] + top[:, standby])[hours]
            energy = top_mw.sum(axis=0) * model.problem.day.step_h
            program.between("daily_energy", energy, -np.inf, limit[source], limited)
