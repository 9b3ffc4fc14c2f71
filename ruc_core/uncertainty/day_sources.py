"""A day's uncertain sources, and how each moves its farm, plants or buses.

A point, indexed [row, source], holds what each source injects. Load therefore counts negative, so
that a lower total is always a higher net load. Farms come first, and are always there.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ruc_core import text
from ruc_core.arrays import Flags, Floats, Ints
from ruc_core.case import WIND_ALONE, Day, SourceKind, forecast_shares, placed, sources_of


@dataclass(frozen=True, eq=False)
class Parts:
    """The farms, then the plants, then the loaded buses that the sources move.

    Within a set, each injects between `least` and `most` times its source's value.
    """

    source: Ints  # [part]
    bus: Ints
    least: Floats  # [hour, part]
    most: Floats
    price: Floats  # [part], of a MWh taken

    @cached_property
    def of_source(self) -> Floats:
        """[part, source], 1 where the part belongs to the source."""
        return (self.source[:, None] == np.arange(self.source.max(initial=-1) + 1)).astype(float)

    def slopes(self, margin: Floats, hours: Ints | int | slice = slice(None)) -> Floats:
        """The [..., source] cost of one MW more, given that of a MW from each [..., part].

        Whatever would cost more, and may be spilled, is.
        """
        return np.minimum(margin * self.least[hours], margin * self.most[hours]) @ self.of_source

    def per_source(self, per_part: Floats, hour: int) -> Floats:
        """The [..., source] effect of one MW more, with nothing spilled, from each part's."""
        return (per_part * self.most[hour]) @ self.of_source


class DaySources:
    def __init__(self, day: Day, kinds: Collection[str] = WIND_ALONE) -> None:
        self.day, self.listed = day, sources_of(day.case, {SourceKind.WIND, *kinds})
        self.names = [source.name for source in self.listed]
        self.kinds = tuple(source.kind for source in self.listed)
        self.distinct_kinds = tuple(dict.fromkeys(self.kinds))
        self.sign = np.where(self.are(SourceKind.LOAD), -1.0, 1.0)
        self.farms = len(day.case.farms)
        self.wind_alone = len(self.listed) == self.farms
        self.plants, self._plant_source = self._members(SourceKind.SOLAR)
        self.buses, self._bus_source = self._members(SourceKind.LOAD)

    def __len__(self) -> int:
        return len(self.listed)

    def are(self, *kinds: str) -> Flags:
        return np.array([kind in kinds for kind in self.kinds], dtype=bool)

    @property
    def noun(self) -> str:
        """What they are together: `wind`, or `wind, solar and load`."""
        return text.listing(self.distinct_kinds) or SourceKind.WIND.value

    @property
    def scenario_noun(self) -> str:
        """What one trajectory of them all is called, as in "the worst wind"."""
        return "wind" if self.wind_alone else "outcome"

    @property
    def total_name(self) -> str:
        return "net load" if SourceKind.LOAD in self.kinds else self.noun

    @property
    def total_sign(self) -> float:
        """Turns the sum of a point into the total that `total_name` names."""
        return -1.0 if SourceKind.LOAD in self.kinds else 1.0

    def against_forecast(self, point_mw: Floats, hour: int) -> str:
        """One hour, from 0, of a trajectory, as `90 MW of wind against a forecast of 120 MW`."""
        kinds = self.distinct_kinds or WIND_ALONE
        had, expected = (
            [text.mw(float((mw[hour] * self.sign) @ self.are(kind))) for kind in kinds]
            for mw in (point_mw, self.forecast_mw)
        )
        amounts = text.listing([f"{mw} of {kind}" for mw, kind in zip(had, kinds, strict=True)])
        forecasts = "a forecast" if len(kinds) == 1 else "forecasts"
        return f"{amounts} against {forecasts} of {text.listing(expected)}"

    def scaled(self, point_mw: Floats, change_pct: Floats | float) -> Floats:
        """Each source so much larger, but no further past its capacity than it was."""
        larger = point_mw * (1 + change_pct / 100)
        return np.minimum(larger, np.maximum(self.possible(larger), point_mw))

    def _members(self, kind: SourceKind) -> tuple[Ints, Ints]:
        pairs = [
            (member, at)
            for at, source in enumerate(self.listed)
            if source.kind is kind
            for member in source.members
        ]
        members, source = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
        return members, source

    @cached_property
    def forecast_mw(self) -> Floats:
        day, others = self.day, self.listed[self.farms :]
        totals = [source.forecast_mw(day.case)[day.rows] for source in others]
        return np.column_stack([day.wind_mw, *totals]) * self.sign

    @cached_property
    def actual_mw(self) -> Floats | None:
        """None unless every source is known in every hour."""
        day, others = self.day, self.listed[self.farms :]
        wind = day.actual_wind_mw if self.farms or not others else day.wind_mw
        if wind is None:
            return None
        actual = np.column_stack([wind, *(each.actual_mw(day.case)[day.rows] for each in others)])
        return None if np.isnan(actual).any() else actual * self.sign

    def possible(self, point_mw: Floats) -> Floats:
        """The point, with wind and solar held between nothing and their capacity."""
        capacity = [source.capacity_mw for source in self.listed]
        return np.asarray(np.clip(point_mw, np.where(self.sign < 0, -np.inf, 0.0), capacity))

    @cached_property
    def ceiling_mw(self) -> Floats:
        """[hour, source]: the most that a set may allow. For solar, one plant is then full."""
        ceiling = np.tile([source.capacity_mw for source in self.listed], (self.day.hours, 1))
        shares = self._plant_share
        full = np.full(shares.shape, np.inf)
        np.divide(self._plant_capacity_mw, shares, out=full, where=shares > 0)
        np.minimum.at(ceiling.T, self._plant_source, full.T)
        return np.maximum(ceiling, self.forecast_mw)

    @cached_property
    def spillable(self) -> Flags:
        """The sources of which more can never hurt, because all of it may be spilled."""
        parts = self.parts
        return np.asarray(parts.least.any(axis=0) @ parts.of_source == 0)

    @cached_property
    def parts(self) -> Parts:
        case, farms = self.day.case, np.ones((self.day.hours, self.farms))
        plant_bus = case.buses_of(case.plants)[self.plants]
        taken = farms * case.settings.must_take_wind, self._plant_share * self._plant_floor
        return Parts(
            np.concatenate([np.arange(self.farms), self._plant_source, self._bus_source]),
            np.concatenate([case.buses_of(case.farms), plant_bus, self.buses]),
            np.hstack([*taken, self._bus_share]),
            np.hstack([farms, self._plant_share, self._bus_share]),
            np.concatenate(
                [self.day.farm_price, self.day.plant_price[self.plants], 0.0 * self.buses]
            ),
        )

    def load_mw(self, point_mw: Floats, hours: Ints) -> Floats:
        """[row, bus]"""
        load, fall = self.day.load_mw[hours], point_mw - self.forecast_mw[hours]
        load[:, self.buses] -= fall[:, self._bus_source] * self._bus_share[hours]
        return load

    def plant_mw(self, point_mw: Floats, hours: Ints) -> tuple[Floats, Floats]:
        """The least and the most of each [row, plant].

        Above the ceiling, plants that may be spilled fill up first, and then the others.
        """
        least, most = self.day.plant_min_mw[hours], self.day.plant_max_mw[hours]
        source, floor = self._plant_source, self._plant_floor[hours]
        within = np.minimum(point_mw, self.ceiling_mw[hours])
        more = (within - self.forecast_mw[hours])[:, source] * self._plant_share[hours]
        moved, extra = np.maximum(most[:, self.plants] + more, 0.0), (point_mw - within)[:, source]
        for takers in (floor == 0, True) if extra.any() else ():
            given = placed(extra, np.where(takers, self._plant_capacity_mw - moved, 0.0), source)
            moved, extra = moved + given, extra - given @ (source[:, None] == source)
        least[:, self.plants], most[:, self.plants] = moved * floor, moved
        return least, most

    def spare_mw(self, high_mw: Floats) -> Floats:
        """How far each [hour, source] can pass a bound at its ceiling, on plants that may spill."""
        spare, source = np.zeros(high_mw.shape), self._plant_source
        room = self._plant_capacity_mw - high_mw[:, source] * self._plant_share
        np.add.at(spare.T, source, np.where(self._plant_floor == 0, np.maximum(room, 0.0), 0.0).T)
        return np.where(high_mw >= self.ceiling_mw, spare, 0.0)

    @cached_property
    def _plant_capacity_mw(self) -> Floats:
        return np.array([self.day.case.plants[at].capacity_mw for at in self.plants], dtype=float)

    @cached_property
    def _plant_share(self) -> Floats:
        return forecast_shares(self.day.plant_max_mw[:, self.plants], self._plant_source)

    @cached_property
    def _plant_floor(self) -> Floats:
        """The share of each [hour, plant]'s output that may not be spilled."""
        day = self.day
        least, most = day.plant_min_mw[:, self.plants], day.plant_max_mw[:, self.plants]
        must_take = [float(day.case.plants[at].must_take) for at in self.plants]
        return np.where(most > 0, least / np.where(most > 0, most, 1.0), must_take)

    @cached_property
    def _bus_share(self) -> Floats:
        return forecast_shares(self.day.load_mw[:, self.buses], self._bus_source)
