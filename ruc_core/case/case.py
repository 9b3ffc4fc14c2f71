"""A grid, with its settings and its series."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ruc_core import text
from ruc_core.arrays import Floats, Ints
from ruc_core.case import schema
from ruc_core.case.clock import LocalClock, Timeline
from ruc_core.case.day import Day
from ruc_core.case.elements import Bus, Farm, Fuel, Line, Link, Plant, Store, Unit
from ruc_core.case.frames import as_frames
from ruc_core.case.notes import NoteType, approximations_in, type_of
from ruc_core.case.rules import Constraint, Offer, ReserveProduct, Term
from ruc_core.case.series import Series, WindHistory
from ruc_core.case.settings import Settings
from ruc_core.case.tables import lay_out
from ruc_core.display import as_html
from ruc_core.errors import InputError
from ruc_core.frames import pd

PENALTY_MULTIPLE = 10.0


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """A grid, its plants and its series. `outages` None means every line."""

    settings: Settings
    buses: tuple[Bus, ...]
    lines: tuple[Line, ...]
    units: tuple[Unit, ...]
    series: Series
    farms: tuple[Farm, ...] = ()
    plants: tuple[Plant, ...] = ()
    links: tuple[Link, ...] = ()
    stores: tuple[Store, ...] = ()
    outages: tuple[str, ...] | None = None
    notes: tuple[str, ...] = ()  # what an import assumed or left out
    fuels: tuple[Fuel, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    constraint_terms: tuple[Term, ...] = ()
    reserves: tuple[ReserveProduct, ...] = ()
    reserve_offers: tuple[Offer, ...] = ()

    def __repr__(self) -> str:
        return f"<Case {self.name!r}: {len(self.buses)} buses, {len(self.units)} units>"

    def _repr_html_(self) -> str:
        rows = {table.name: len(getattr(self, table.field)) for table in schema.OBJECT_TABLES}
        sizes = pd.DataFrame([{name: size for name, size in rows.items() if size}], ["rows"])
        hours = text.count(len(self.series), self.settings.step_noun)
        if self.dates:
            hours += f", from {self.dates[0]} to {self.dates[-1]}"
        about = self.settings.description, sizes, f"Its series have {hours}."
        return as_html(self.title, *about, approximations=self.approximations)

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def title(self) -> str:
        return text.labelled(self.name, self.settings.synthetic)

    @property
    def approximations(self) -> tuple[str, ...]:
        """The notes that can change the answer. An exact import has none."""
        return approximations_in(self.notes)

    def tables(self) -> "dict[str, pd.DataFrame]":
        """A copy of the case as the tables of its format. Edit them, and give them to `load_case`.

        A value that only follows from others is blank, and so follows an edit.
        """
        return as_frames(lay_out(self), self.settings)

    def noted(self, type: NoteType) -> list[str]:
        return [note for note in self.notes if type_of(note) is type]

    @property
    def ramps_within_hours(self) -> bool:
        """Only then does a blank ramp differ from one that spans its unit's whole range."""
        timed = any(np.isfinite(reserve.minutes) for reserve in self.reserves)
        return timed or self.settings.steps_per_hour > 1

    @cached_property
    def units_per_step(self) -> tuple[Unit, ...]:
        return tuple(unit.per_step(self.settings.steps_per_hour) for unit in self.units)

    @cached_property
    def _indices(self) -> dict[tuple[str, str], dict[str, list[int]]]:
        return {}

    def indices_by(self, field: str, column: str) -> Mapping[str, list[int]]:
        """Which elements have each value of a column, as the `units` of each `fuel`."""
        if (field, column) not in self._indices:
            found: dict[str, list[int]] = {}
            for index, element in enumerate(getattr(self, field)):
                if value := getattr(element, column, ""):
                    found.setdefault(value, []).append(index)
            self._indices[field, column] = found
        return self._indices[field, column]

    @cached_property
    def bus_index(self) -> dict[str, int]:
        return {bus.id: index for index, bus in enumerate(self.buses)}

    def buses_of(self, elements: Iterable[object], end: str = "bus") -> Ints:
        """The index of the bus that each element's `end` field names."""
        return np.array([self.bus_index[getattr(item, end)] for item in elements], dtype=np.int64)

    @property
    def line_ratings_mw(self) -> Floats:
        """The lines' own limits, [normal or emergency, forward or reverse, 1, line]."""
        names = ("limit_mw", "reverse_limit_mw", "emergency_mw", "reverse_emergency_mw")
        ratings = [[getattr(line, name) for line in self.lines] for name in names]
        return np.array(ratings, dtype=float).reshape(2, 2, 1, len(self.lines))

    @cached_property
    def farm_price(self) -> Floats:
        return np.array([farm.marginal_cost for farm in self.farms], dtype=float)

    @cached_property
    def plant_price(self) -> Floats:
        return np.array([plant.marginal_cost for plant in self.plants], dtype=float)

    @cached_property
    def dearest_other_price(self) -> float:
        """The largest price, of either sign, of any farm, plant, link or store."""
        stores = [store.charge_cost + store.discharge_cost for store in self.stores]
        links = np.array([link.marginal_cost for link in self.links], dtype=float)
        prices = [0.0, *self.farm_price, *self.plant_price, *links, *stores]
        if (added := self.series.link_price) is not None:
            prices.append(np.nan_to_num(np.abs(links + added)).max(initial=0.0))
        return float(np.abs(prices).max())

    @cached_property
    def unit_fuels(self) -> Floats:
        """[fuel, unit], 1 where the unit burns that fuel."""
        burns = [[unit.fuel == fuel.id for unit in self.units] for fuel in self.fuels]
        return np.array(burns, dtype=float).reshape(len(self.fuels), len(self.units))

    @cached_property
    def co2_per_fuel(self) -> Floats:
        """[unit], in tonnes."""
        return np.array([fuel.co2_t for fuel in self.fuels], dtype=float) @ self.unit_fuels

    def unit_fuel_price(self, co2_price: float, rows: slice) -> Floats:
        """[row, unit], with the price of its CO2. One row stands for all if none changes."""
        price = np.array([[fuel.price for fuel in self.fuels]], dtype=float)
        if (table := self.series.fuel_price) is not None:
            price = np.where(np.isnan(table[rows]), price, table[rows])
        return price @ self.unit_fuels + co2_price * self.co2_per_fuel

    @cached_property
    def penalty_price(self) -> float:
        """What a MWh of violation costs when a plan is judged, at the case's own CO2 price."""
        return self.penalty_price_at(self.settings.co2_price)

    def penalty_price_at(self, co2_price: float) -> float:
        if self.settings.penalty_price is not None:
            return self.settings.penalty_price
        own = np.array([unit.dearest_marginal_cost for unit in self.units])
        burnt = np.array([unit.most_fuel_per_mwh for unit in self.units])
        dearest = own + burnt * self.unit_fuel_price(co2_price, slice(None))
        offers = [offer.price for offer in self.reserve_offers]
        prices = [dearest.max(initial=0.0), self.dearest_other_price, *offers]
        if (added := self.series.unit_price) is not None:
            prices.append(np.nan_to_num(np.abs(dearest + added)).max(initial=0.0))
        return PENALTY_MULTIPLE * float(max([*prices, 1.0]))

    @cached_property
    def dates(self) -> tuple[dt.date, ...]:
        """The days that can be planned; empty when the hours are only numbered."""
        if self.series.times is None:
            return ()
        return tuple(np.unique(self.series.times.astype("datetime64[D]")).tolist())

    @cached_property
    def timeline(self) -> Timeline:
        """The steps of the series."""
        series, settings = self.series, self.settings
        if series.times is None:
            return Timeline.numbered(np.arange(len(series)) + settings.first_step, settings.step_s)
        return LocalClock.of(self.settings.time_zone).timeline(series.times, series.utc_offset_s)

    def timeline_of(self, history: WindHistory) -> Timeline:
        return LocalClock.of(self.settings.time_zone).timeline(history.times, history.utc_offset_s)

    @cached_property
    def clock(self) -> LocalClock:
        """The local clock, as far as the settings, the series and the history tell it."""
        history = self.series.wind_history
        past = None if history is None else self.timeline_of(history)
        return LocalClock.of(
            self.settings.time_zone, self.timeline, past, step_s=self.settings.step_s
        )

    def by_days(self) -> "Case":
        """The same case with every plan ending at midnight, for going through its dates."""
        if not (self.settings.horizon_h or self.settings.look_ahead_h):
            return self
        return replace(self, settings=replace(self.settings, horizon_h=None, look_ahead_h=0))

    def day(self, date: dt.date | None = None, look_ahead_h: float = 0) -> Day:
        """One date, by default the case's own, and as much look-ahead as the series allow.

        The look-ahead is at least that of the case's settings.
        """
        times, settings = self.series.times, self.settings
        ahead = settings.steps_in(max(look_ahead_h, settings.look_ahead_h))
        if times is None:
            if date is not None:
                raise InputError(f"date {date}: {self.name} has numbered hours and no dates")
            own = max(len(self.series) - settings.steps_in(settings.look_ahead_h), 1)
            return Day(self, None, slice(0, len(self.series)), own)
        own_date = self.settings.date or self.dates[0]
        date = date or own_date
        rows = np.flatnonzero(times.astype("datetime64[D]") == np.datetime64(date))
        if not len(rows):
            raise InputError(
                f"date {date} is outside the data of {self.name}, "
                f"which runs from {self.dates[0]} to {self.dates[-1]}"
            )
        if self.settings.horizon_h and date == own_date:
            steps = self.settings.steps_in(self.settings.horizon_h)
            rows = np.arange(rows[0], min(rows[0] + steps, len(times)))
        stop = min(int(rows[-1]) + 1 + ahead, len(times))
        return Day(self, date, slice(int(rows[0]), stop), len(rows))
