"""Whether the series fit the grid, and each other."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ruc_core.arrays import Floats, Ints
from ruc_core.case import limits, schema
from ruc_core.case.case import Case
from ruc_core.case.clock import DAY_S, HOUR_S, clocks_may_change, show_time
from ruc_core.case.findings import Flaw
from ruc_core.case.names import Ids, quoted, some
from ruc_core.case.tables import series_columns

_TOLERANCE_MW = 1e-6
MOST_CELLS = 1_000  # that one rule reports
_LEAST_BETWEEN_CLOCK_CHANGES_S = 20 * DAY_S
_DATE_ROW = [column.name for column in schema.CASE_SETTINGS].index("date")


def series_flaws(case: Case) -> Iterator[Flaw]:
    """For a case with no `shape_flaws`."""
    yield from _clock_flaws(case)
    yield from _load_flaws(case)
    for table, columns in series_columns(case).items():
        kind = schema.SERIES_TABLES[table]
        for name, mw in columns.items():
            usable = (np.abs(mw) <= schema.LARGEST) | (np.isnan(mw) & bool(kind.field))
            for row in np.flatnonzero(~usable)[:MOST_CELLS]:
                of = " of MW" * (kind.holds == "MW")
                cause = f"{when(case, row)}: {mw[row]:g} is not a usable number{of}"
                yield Flaw(cause, table, int(row), name)
    yield from _wind_flaws(case)
    yield from _measured_flaws(case)
    yield from _plant_flaws(case)
    if (reserve := case.series.reserve_mw) is not None:
        yield from past(case, "reserve", ["reserve_mw"], reserve[:, None], 0.0, "below")


def series_notes(case: Case) -> Iterator[str]:
    changes = [show_time(at) for at in _seconds(case)[_jumps(case)]]
    if changes and not case.settings.time_zone:
        yield f"An hour is skipped or repeated at {some(changes)}, taken as a change of the clocks."


def _seconds(case: Case) -> Ints:
    times = case.series.times
    return (
        np.zeros(0, np.int64) if times is None else times.astype("datetime64[s]").astype(np.int64)
    )


def _jumps(case: Case) -> Ints:
    """The rows that do not follow the one before by a step."""
    return np.flatnonzero(np.diff(_seconds(case)) != case.settings.step_s) + 1


def when(case: Case, row: int) -> str:
    times = case.series.times
    if times is None:
        return f"{case.settings.step_noun} {row + 1}"
    return show_time(times[row].astype("datetime64[s]").astype(np.int64))


def shape_flaws(case: Case) -> Iterator[Flaw]:
    series, hours, farms, plants = case.series, len(case.series), len(case.farms), len(case.plants)
    most = limits.MAX_NUMBERED_HOURS if series.times is None else limits.MAX_HOURS
    if not hours:
        yield Flaw("has no hours", "load")
    elif hours > most * case.settings.steps_per_hour:
        kind = "hours without dates" if series.times is None else "hours"
        yield Flaw(limits.too_many(kind, most), "load" if series.bus_load_mw else "area_load")
    expected: list[tuple[str, ArrayLike | None, tuple[int, ...]]] = [
        ("wind", series.wind_mw, (hours, farms)),
        ("wind_low", series.wind_low_mw, (hours, farms)),
        ("wind_high", series.wind_high_mw, (hours, farms)),
        ("wind_total", series.wind_total_low_mw, (hours,)),
        ("wind_total", series.wind_total_high_mw, (hours,)),
        ("plant_output", series.plant_mw, (hours, plants)),
        ("plant_min", series.plant_min_mw, (hours, plants)),
        ("reserve", series.reserve_mw, (hours,)),
        ("cost_weighting", series.cost_weighting, (hours,)),
        ("load", series.times, (hours,)),
        *(("load", mw, (hours,)) for mw in series.bus_load_mw.values()),
        *(("area_load", mw, (hours,)) for mw in series.area_load_mw.values()),
    ]
    for changes in schema.HOURLY_TABLES:
        size = len(getattr(case, schema.TABLES[changes.per].field))
        expected.append((changes.name, getattr(series, changes.field), (hours, size)))
    for field, actuals in schema.ACTUAL_TABLES.items():
        expected += [(actuals.name, mw, (hours,)) for mw in getattr(series, field).values()]
    if (actual := series.wind_actual_mw) is not None:
        expected.append(("wind_actual", actual, (hours, _steps(actual), farms)))
    if (history := series.wind_history) is not None:
        rows, steps = len(history.times), _steps(history.actual_mw)
        expected.append(("wind_history", history.forecast_mw, (rows, farms)))
        expected.append(("wind_history", history.actual_mw, (rows, steps, farms)))
        for name in {*history.other_forecast_mw, *history.other_actual_mw}:
            pair = history.other_forecast_mw, history.other_actual_mw
            expected += [("wind_history", mw.get(name, ()), (rows,)) for mw in pair]
    for table, values, shape in expected:
        if values is not None and np.shape(values) != shape:
            found, wanted = (" × ".join(map(str, sizes)) for sizes in (np.shape(values), shape))
            yield Flaw(f"has {found} values where the case's {hours} hours need {wanted}", table)


def _steps(actual: Floats) -> int:
    return max(actual.shape[1], 1) if actual.ndim == 3 else 1


def _gaps(case: Case) -> Iterator[tuple[int, str]]:
    """The rows that do not follow the one before, and why."""
    if case.series.times is None:
        return
    hours, zone = case.timeline, case.clock.zone
    seconds, step_s, last_change = hours.seconds, case.settings.step_s, None
    if zone is not None and not hours.has_offset.all():
        for row in np.flatnonzero(~hours.has_offset).tolist():
            yield row, f"there is no {hours.show(row)} in {zone}: the clocks skip it"
        return
    elapsed, jumps = np.diff(hours.utc_s), np.diff(seconds) != step_s
    odd = np.where(np.isnan(elapsed), jumps, elapsed != step_s)
    for row in (np.flatnonzero(odd) + 1).tolist():
        due, found = int(seconds[row - 1]) + step_s, int(seconds[row])
        may_change = abs(found - due) == HOUR_S and clocks_may_change(min(due, found))
        is_soon = last_change is not None and found - last_change <= _LEAST_BETWEEN_CLOCK_CHANGES_S
        if np.isnan(elapsed[row - 1]) and may_change and not is_soon:
            last_change = found
        elif found == due:
            yield row, f"the clocks go back before {show_time(found)}, so an hour needs two rows"
        else:
            before = show_time(due - step_s)
            yield (
                row,
                f"{show_time(found)} follows {before}; every {case.settings.step_noun} needs a row",
            )


def _clock_flaws(case: Case) -> Iterator[Flaw]:
    date = case.settings.date
    table = "area_load" if case.series.area_load_mw and not case.series.bus_load_mw else "load"
    for row, cause in itertools.islice(_gaps(case), MOST_CELLS):
        yield Flaw(cause, table, row, "time")
    if date is not None and date not in case.dates:
        dates = case.dates
        span = f"run from {dates[0]} to {dates[-1]}" if dates else "have numbered hours"
        yield Flaw(
            f"date {date} is outside the series, which {span}", "settings", _DATE_ROW, "value"
        )


def _load_flaws(case: Case) -> Iterator[Flaw]:
    for bus in case.series.bus_load_mw:
        if bus not in case.bus_index:
            yield Flaw(f"unknown bus {quoted(bus)}", "load", None, str(bus))
    shares: dict[str, float] = defaultdict(float)
    areas = Ids(case.series.area_load_mw)
    for index, node in enumerate(case.buses):
        shares[node.area] += node.load_share
        if areas.ids and node.load_share and node.area not in areas.ids:
            cause = f"bus {quoted(node.id)} has a load_share, but area_load has no column"
            yield Flaw(
                f"{cause} {quoted(node.area)}{areas.hint(node.area)}", "buses", index, "area"
            )
    for area in case.series.area_load_mw:
        if not area or shares[area] <= 0:
            cause = f"area {quoted(area)} needs buses whose load_share adds up to more than 0"
            yield Flaw(cause, "area_load", None, area)


def _wind_flaws(case: Case) -> Iterator[Flaw]:
    series, farms = case.series, [farm.id for farm in case.farms]
    capacity = np.array([farm.capacity_mw for farm in case.farms], dtype=float)
    forecast, low, high = series.wind_mw, series.wind_low_mw, series.wind_high_mw
    yield from past(case, "wind", farms, forecast, 0.0, "below")
    yield from past(case, "wind", farms, forecast, capacity, "above the farm's capacity_mw of")
    if low is not None and high is not None:
        yield from past(case, "wind_low", farms, low, 0.0, "below")
        yield from past(case, "wind_low", farms, low, forecast, "above the forecast of")
        yield from past(case, "wind_high", farms, high, forecast, "below the forecast of")
        yield from past(case, "wind_high", farms, high, capacity, "above the farm's capacity_mw of")
    elif low is not None or high is not None:
        given = "wind_high" if low is None else "wind_low"
        yield Flaw("bounds need both wind_low and wind_high", given)
    with np.errstate(all="ignore"):
        total = forecast.sum(axis=1, keepdims=True)
    for name, mw, wrong in (
        ("low_mw", series.wind_total_low_mw, "above the total forecast of"),
        ("high_mw", series.wind_total_high_mw, "below the total forecast of"),
    ):
        if mw is not None and low is None and high is None:
            cause = "bounds on the total need wind_low and wind_high too"
            yield Flaw(cause, "wind_total", None, name)
        elif mw is not None:
            yield from past(case, "wind_total", [name], mw[:, None], total, wrong)


def _measured_flaws(case: Case) -> Iterator[Flaw]:
    series, history = case.series, case.series.wind_history
    tables = [("wind_actual", series.wind_actual_mw)]
    if history is not None:
        tables += [("wind_history", history.forecast_mw), ("wind_history", history.actual_mw)]
        if (np.diff(history.times) < np.timedelta64(0)).any():
            yield Flaw("its times must rise", "wind_history", None, "time")
    for table, mw in tables:
        if mw is None or not mw.size:
            continue
        is_dated = series.times is not None or history
        if mw.ndim == 3 and case.settings.step_s % mw.shape[1] and is_dated:
            yield Flaw(f"{mw.shape[1]} steps do not divide an hour into whole seconds", table)
        for at, farm in enumerate(case.farms):
            own = mw[..., at]
            outside = own[(own < -_TOLERANCE_MW) | (own > farm.capacity_mw + _TOLERANCE_MW)]
            if len(outside):
                cause = f"{outside[0]:g} MW is outside the farm's 0 to {farm.capacity_mw:g} MW"
                yield Flaw(cause, table, None, farm.id)


def _plant_flaws(case: Case) -> Iterator[Flaw]:
    series, plants = case.series, [plant.id for plant in case.plants]
    if series.plant_min_mw is not None:
        least, most = series.plant_min_mw, series.plant_mw
        yield from past(case, "plant_min", plants, least, most, "above its plant_output of")
    else:
        floor = np.array([-np.inf if plant.must_take else 0.0 for plant in case.plants])
        yield from past(case, "plant_output", plants, series.plant_mw, floor, "below")


def past(
    case: Case, table: str, names: Sequence[str], mw: Floats, bound: Floats | float, what: str
) -> Iterator[Flaw]:
    """`what` begins with the side of `bound` that is wrong: above or below."""
    bounds = np.broadcast_to(bound, mw.shape)
    broken = mw > bound + _TOLERANCE_MW if what.startswith("above") else mw < bound - _TOLERANCE_MW
    for cell in np.flatnonzero(broken)[:MOST_CELLS]:
        row, at = divmod(int(cell), len(names))
        if abs(mw[row, at]) <= schema.LARGEST:
            cause = f"{when(case, row)}: {mw[row, at]:.10g} MW is {what} {bounds[row, at]:.10g}"
            yield Flaw(cause, table, row, names[at])
