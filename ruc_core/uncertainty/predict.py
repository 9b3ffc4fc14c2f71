"""How one series' actual wind, a farm's or the total's, is spread given what is known at midnight.

A ridge regression gives the expected wind. The spread around it is that of the past hours with
the most similar expectation. Wind is handled as the angle arcsin √(share of capacity), which
evens out errors that shrink towards calm and towards full output.
"""

from dataclasses import dataclass, replace

import numpy as np

from ruc_core.arrays import Flags, Floats, Ints

RIDGE = 0.3
GROUPS = 20
ALIKE_SHARE, FEWEST_ALIKE = 0.1, 150
MOST_NARROWING = 0.8
# Further than any residual can go, so that a probability of 0 means no wind and 1 full output.
_FARTHEST = 20.0
# Solar and load never do that. They are taken to miss by at most so many times their record.
_TIMES_RECORD = 2.0
_RECENT_DAYS = 7
_RECENT_WEIGHT = 10.0  # these errors are so small that the ridge would otherwise mute them


def to_angle(wind_mw: Floats, capacity_mw: Floats | float) -> Floats:
    return np.asarray(np.arcsin(np.sqrt(np.clip(wind_mw / np.maximum(capacity_mw, 1e-9), 0, 1))))


def to_mw(angle: Floats, capacity_mw: Floats | float) -> Floats:
    return np.asarray(capacity_mw * np.sin(np.clip(angle, 0, np.pi / 2)) ** 2)


@dataclass(frozen=True, eq=False)
class Clues:
    """What was known of each hour when its day was planned: past hours, then those to plan."""

    forecast: Floats  # [row], as an angle
    features: Floats  # [row, feature]
    freshness: Floats  # [row], 1 just after the last reading and fading to 0
    per_hour: int  # rows

    @classmethod
    def gather(cls, forecast: Floats, total: Floats, readings: Floats, per_hour: int) -> "Clues":
        """From angles: the series' forecast, the total's, and each past hour's last actual."""
        rows, past, per_day = np.arange(len(forecast)), len(readings), 24 * per_hour
        lead = np.where(rows < past, (rows - past) % per_day, rows - past)
        eve, lead_h = np.maximum(rows - lead - 1, 0), lead / per_hour
        reading = np.where(rows > lead, readings[eve], np.nan)
        # A past day, too, may look only as far ahead as this one can.
        last = np.minimum(rows - lead + max(len(rows) - past, per_day), len(rows)) - 1
        turn = lead_h * np.pi / 12
        timing = [np.ones(len(rows)), np.sin(turn), np.cos(turn), np.exp(-lead_h / 3)]
        features = [
            *timing,
            *(forecast * term for term in timing),
            # A peak that stands above its neighbours often comes early, late or not at all.
            *(_smoothed(forecast, reach_h * per_hour, last) - forecast for reach_h in (2, 6, 18)),
            _smoothed(total, 2 * per_hour, last) - forecast,
            np.nan_to_num(reading - forecast[eve]) * np.exp(-lead_h / 4),
            np.nan_to_num(reading - forecast) * np.exp(-lead_h / 2),
        ]
        freshness = np.exp(-lead_h / 2.5) * ~np.isnan(reading)
        return cls(forecast, np.column_stack(features), freshness, per_hour)

    def with_recent_errors(self, actual: Floats) -> "Clues":
        """Also each hour's mean error at that time of day, over the day and the week before.

        Forecasts of solar and load stay too high or too low for weeks, and then change sides.
        """
        rows, past = np.arange(len(self.forecast)), len(actual)
        per_day = 24 * self.per_hour
        latest = rows - per_day * np.maximum((rows - past) // per_day + 1, 1)
        before = latest - per_day * np.arange(_RECENT_DAYS)[:, None]  # [day, row]
        error = (actual - self.forecast[:past])[np.maximum(before, 0)]
        known = (before >= 0) & ~np.isnan(error)
        error = np.where(known, error, 0.0)
        week = error.sum(axis=0) / np.maximum(known.sum(axis=0), 1)
        recent = _RECENT_WEIGHT * np.column_stack([error[0], week])
        return replace(self, features=np.hstack([self.features, recent]))


def _smoothed(values: Floats, reach: int, last: Ints) -> Floats:
    """A triangular mean around each row, in which rows past its `last` repeat that one."""
    weights = np.bartlett(2 * reach + 3)[1:-1]
    around = np.arange(len(values)) + np.arange(-reach, reach + 1)[:, None]
    return np.asarray(weights @ values[np.clip(around, 0, last)] / weights.sum())


@dataclass(frozen=True, eq=False)
class Prediction:
    """A distribution for each of some hours: `centre + scale × residuals[group]`, in angles."""

    centre: Floats  # [hour]
    scale: Floats
    group: Ints
    residuals: Floats  # [group, rank], rising, at evenly spaced probabilities from 0 to 1

    def quantile(self, probability: float) -> Floats:
        gaps = self.residuals.shape[1] - 1
        rank = min(int(probability * gaps), gaps - 1)
        below, above = self.residuals[:, rank], self.residuals[:, rank + 1]
        residual = below + (probability * gaps - rank) * (above - below)
        return np.asarray(self.centre + self.scale * residual[self.group])

    def probability(self, angle: Floats) -> Floats:
        """The inverse of `quantile`: each hour's chance of less wind than this."""
        ranks = np.linspace(0, 1, self.residuals.shape[1])
        residual, chance = (angle - self.centre) / self.scale, np.zeros(len(angle))
        for group, row in enumerate(self.residuals):
            own = self.group == group
            chance[own] = np.interp(residual[own], row, ranks)
        return chance


def predict(
    clues: Clues, actual: Floats, taught: Flags, wanted: Ints, is_wind: bool = True
) -> Prediction:
    """Learn from the `taught` past rows of the `actual` angles, and predict the `wanted` rows."""
    rows = np.flatnonzero(taught)
    seen, error = clues.features[rows], actual[rows] - clues.forecast[rows]
    ridge = RIDGE * clues.per_hour * np.eye(seen.shape[1])  # shorter steps are not more evidence
    weights = np.linalg.solve(seen.T @ seen + ridge, seen.T @ error)
    centre = clues.forecast + clues.features @ weights
    rows = rows[np.argsort(centre[rows], kind="stable")]
    missed = actual[rows] - centre[rows]
    scale = 1 - _narrowing(np.abs(missed), clues.freshness[rows]) * clues.freshness
    residual = missed / scale[rows]
    size = min(max(int(ALIKE_SHARE * len(rows)), FEWEST_ALIKE * clues.per_hour), len(rows))
    first = np.linspace(0, len(rows) - size, GROUPS).astype(int)
    alike = np.sort(residual[first[:, None] + np.arange(size)], axis=1)
    middle = centre[rows[first + size // 2]]
    ends = np.full((len(alike), 2), [-_FARTHEST, _FARTHEST])
    if not is_wind:
        usual = alike[:, size // 2, None]
        ends = usual + _TIMES_RECORD * (alike[:, [0, -1]] - usual)
    return Prediction(
        centre[wanted],
        scale[wanted],
        np.searchsorted((middle[1:] + middle[:-1]) / 2, centre[wanted]),
        np.hstack([ends[:, :1], alike, ends[:, 1:]]),
    )


def _narrowing(miss: Floats, freshness: Floats) -> float:
    """The share by which misses are smaller just after a reading."""
    usual, change = np.linalg.lstsq(np.column_stack([np.ones(len(miss)), freshness]), miss)[0]
    return float(np.clip(-change / max(usual, 1e-9), 0.0, MOST_NARROWING))
