"""The steps of a case that one plan covers."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ruc_core import text
from ruc_core.arrays import Flags, Floats
from ruc_core.case.clock import DAY_S, HOUR_S
from ruc_core.case.unit_hours import UnitHours

if TYPE_CHECKING:
    from ruc_core.case.case import Case


@dataclass(frozen=True, eq=False)
class Day:
    """The horizon of one plan: `own_hours` from the start of its date, then any look-ahead.

    Here and in the models, an "hour" that is counted or indexed is one step of the case. A running
    cost is that of a step, so costs add up to money. MW add up to MWh when multiplied by `step_h`.
    """

    case: "Case"
    date: dt.date | None
    rows: slice
    own_hours: int
    chosen_co2_price: float | None = None  # in place of the case's

    @property
    def co2_price(self) -> float:
        chosen = self.chosen_co2_price
        return self.case.settings.co2_price if chosen is None else chosen

    @cached_property
    def penalty_price(self) -> float:
        """What a MWh of violation costs when a plan is judged."""
        return self.case.penalty_price_at(self.co2_price)

    @property
    def step_penalty(self) -> float:
        """What a MW of violation costs in one step."""
        return self.penalty_price * self.step_h

    @property
    def step_h(self) -> float:
        return self.case.settings.step_h

    @property
    def steps_per_hour(self) -> int:
        return self.case.settings.steps_per_hour

    @property
    def farm_price(self) -> Floats:
        """Of a MW for one step, like the next two."""
        return self.case.farm_price * self.step_h

    @property
    def plant_price(self) -> Floats:
        return self.case.plant_price * self.step_h

    @property
    def dearest_other_price(self) -> float:
        return self.case.dearest_other_price * self.step_h

    @property
    def issued(self) -> "Day":
        """Without the look-ahead."""
        return replace(self, rows=slice(self.rows.start, self.rows.start + self.own_hours))

    @property
    def hours(self) -> int:
        return int(self.rows.stop - self.rows.start)

    @property
    def clock(self) -> list[str] | list[int]:
        """When each step begins, as `2020-07-15 13:00`; or its number, as its forecast gave it."""
        if (times := self.case.series.times) is None:
            first = self.case.settings.first_step
            return list(range(first, first + self.hours))
        return [str(time).replace("T", " ") for time in times[self.rows].astype("datetime64[m]")]

    @cached_property
    def clock_times(self) -> list[str]:
        """When each step begins, as `13:30`, and then when the last ends. Empty if undated.

        A time on a later date says so, as `00:30 (+1 day)`. Midnight at the end is `24:00`.
        """
        if not (steps := self.case.timeline[self.rows]).dated:
            return []
        seconds = np.append(steps.seconds, steps.seconds[-1] + self.case.settings.step_s)
        days, within = np.divmod(seconds - seconds[0] // DAY_S * DAY_S, DAY_S)
        if within[-1] == 0:
            days[-1], within[-1] = days[-1] - 1, DAY_S
        return [
            f"{second // HOUR_S:02}:{second % HOUR_S // 60:02}"
            + (f" (+{text.count(later, 'day')})" if later else "")
            for later, second in zip(days.tolist(), within.tolist(), strict=True)
        ]

    def name_steps(self, numbers: Iterable[int]) -> str:
        """Steps counted from 1, as `hours 1–4 and 9`, or `12:30–14:00` where they are shorter."""
        given = set(numbers)
        if given and self.steps_per_hour > 1 and (times := self.clock_times):
            return text.listing(
                [f"{times[first - 1]}–{times[last]}" for first, last in text.runs(given)]
            )
        return text.steps(given, self.case.settings.step_noun)

    def name_step(self, number: int) -> str:
        return self.name_steps([number])

    @cached_property
    def load_mw(self) -> Floats:
        """[hour, bus]"""
        case = self.case
        load = np.zeros((self.hours, len(case.buses)))
        for bus, mw in case.series.bus_load_mw.items():
            load[:, case.bus_index[bus]] += mw[self.rows]
        for area, mw in case.series.area_load_mw.items():
            shares = np.array([bus.load_share * (bus.area == area) for bus in case.buses])
            load += np.outer(mw[self.rows], shares / shares.sum())
        return load

    @property
    def peak_load_mw(self) -> float:
        return float(self.load_mw.sum(axis=1).max())

    @property
    def wind_mw(self) -> Floats:
        """The forecast, [hour, farm]."""
        return self.case.series.wind_mw[self.rows]

    @property
    def actual_wind_mw(self) -> Floats | None:
        """Means, [hour, farm]; None unless every step is known."""
        actual = self.case.series.wind_actual_mw
        if actual is None or np.isnan(actual[self.rows]).any():
            return None
        return np.asarray(actual[self.rows].mean(axis=1), dtype=float)

    @property
    def plant_max_mw(self) -> Floats:
        return self.case.series.plant_mw[self.rows]

    @cached_property
    def plant_min_mw(self) -> Floats:
        given = self.case.series.plant_min_mw
        must_take = np.array([plant.must_take for plant in self.case.plants], dtype=bool)
        return np.where(must_take, self.plant_max_mw, 0.0 if given is None else given[self.rows])

    @cached_property
    def units(self) -> UnitHours:
        series, units = self.case.series, self.case.units_per_step
        fuel_price = self.case.unit_fuel_price(self.co2_price, self.rows)
        return UnitHours(
            units,
            self.filled(series.unit_max_mw, [unit.max_mw for unit in units]),
            self.filled(series.unit_on, [np.nan] * len(units)),
            self.filled(series.unit_price, [0.0] * len(units)) * self.step_h,
            np.broadcast_to(fuel_price, (self.hours, len(units))),
            self.steps_per_hour,
        )

    @cached_property
    def inflow_mw(self) -> Floats:
        """[hour, store]"""
        return self.filled(self.case.series.store_inflow_mw, [0.0] * len(self.case.stores))

    @cached_property
    def cost_weighting(self) -> Floats:
        """[hour, 1]. A price per MWh is the slope of a step's cost, divided by this."""
        own, usual = self.case.series.cost_weighting, self.case.settings.cost_weighting
        return self.filled(None if own is None else own[:, None], [usual]) * self.step_h

    @cached_property
    def line_ratings_mw(self) -> Floats:
        """[normal or emergency, forward or reverse, hour, line]"""
        usual, series = self.case.line_ratings_mw, self.case.series
        ratings = self._following(usual, usual[0, 0, 0], series.line_limit_mw, usual)
        emergency = usual[1], usual[1, 0, 0], series.line_emergency_mw
        ratings[1] = self._following(*emergency, ratings[1])
        return ratings

    @property
    def lines_out(self) -> Flags:
        """[hour, line]: out of service, by a `line_limit` of 0."""
        return self.filled(self.case.series.line_limit_mw, [np.nan] * len(self.case.lines)) == 0

    @cached_property
    def link_ratings_mw(self) -> Floats:
        """[forward or reverse, hour, link]"""
        links, series = self.case.links, self.case.series
        usual = np.array(
            [[[link.limit_mw for link in links]], [[k.reverse_limit_mw for k in links]]]
        )
        ratings = self._following(usual, usual[0, 0], series.link_limit_mw, usual)
        ratings[1][:, [not link.is_free for link in links]] = 0.0  # these run one way
        reverse = self.filled(series.link_reverse_limit_mw, [np.nan] * len(links))
        ratings[1] = np.where(np.isnan(reverse), ratings[1], reverse)
        return ratings

    def _following(
        self, own: Floats, rating: Floats, table: Floats | None, blank: Floats
    ) -> Floats:
        """`own` keeps its ratio to `rating`, which `table` replaces."""
        given = self.filled(table, np.nan * rating)
        scalable = (rating > 0) & np.isfinite(rating) & (given != 0)
        scaled = own * np.divide(given, rating, out=np.ones(given.shape), where=scalable)
        replaced = (own == rating) | ((given == 0) & (rating > 0))
        return np.where(np.isnan(given), blank, np.where(replaced, given, scaled))

    def filled(self, table: Floats | None, usual: ArrayLike) -> Floats:
        """These hours of a [row, item] table, with each item's `usual` value in its blanks."""
        filled = np.broadcast_to(np.asarray(usual, dtype=float), (self.hours, np.size(usual)))
        return filled if table is None else np.where(np.isnan(own := table[self.rows]), filled, own)

    @property
    def energy_blocks(self) -> list[tuple[slice, Floats]]:
        """The hours that share a daily energy limit, with the MWh that each unit has for them.

        The first day gets what `energy_used_mwh` leaves, if the plan has a `horizon_h`.
        """
        limit = np.array([unit.energy_max_mwh for unit in self.case.units], dtype=float)
        blocks = [(hours, limit * share) for hours, share in self.day_blocks]
        if self.case.settings.horizon_h:
            used = np.array([unit.energy_used_mwh for unit in self.case.units], dtype=float)
            hours, usual = blocks[0]
            blocks[0] = hours, np.where(np.isnan(used), usual, np.maximum(limit - used, 0.0))
        return blocks

    @property
    def day_blocks(self) -> list[tuple[slice, float]]:
        """The hours that share a daily limit, with the share of that limit which they get.

        The first day gets all of it, however short; a later part of a day gets its fraction.
        A `horizon_h` is cut at its midnights, and its first day gets the fraction that is left.
        """
        if self.case.settings.horizon_h:
            return self._calendar_blocks()
        day, longest = 24 * self.steps_per_hour, 25 * self.steps_per_hour
        first = min(self.own_hours, longest if self.date or self.hours == longest else day)
        later = [slice(at, min(at + day, self.hours)) for at in range(first, self.hours, day)]
        return [(slice(0, first), 1.0), *((rows, (rows.stop - rows.start) / day) for rows in later)]

    def _calendar_blocks(self) -> list[tuple[slice, float]]:
        settings, timeline = self.case.settings, self.case.timeline[self.rows]
        steps = timeline.seconds // settings.step_s if timeline.dated else timeline.labels - 1
        day = 24 * self.steps_per_hour
        starts = [0, *(np.flatnonzero(np.diff(steps // day)) + 1).tolist()]
        blocks = []
        for start, stop in zip(starts, [*starts[1:], self.hours], strict=True):
            begin, end = steps[start] % day, day if start == 0 else steps[stop - 1] % day + 1
            blocks.append((slice(start, stop), float(end - begin) / day))
        return blocks
