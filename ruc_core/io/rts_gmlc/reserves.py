"""RTS-GMLC's reserve products: the rows of reserves.csv, and the series of their requirements.

Some copies of the data have only the series. A product's name then says what it is, as in Egret.
"""

import math
import re
from collections.abc import Sequence

import numpy as np

from ruc_core.case import Case, Offer, ReserveProduct, did_you_mean, plain, quoted
from ruc_core.io.foreign.report import Refusal, Report
from ruc_core.io.foreign.rules import HourlyReserve, reserve_id
from ruc_core.io.rts_gmlc.columns import POINTERS, RESERVES
from ruc_core.io.rts_gmlc.files import Row, SourceFolder
from ruc_core.io.rts_gmlc.pointers import REQUIREMENT, Pointers

_NAME, _TIMEFRAME, _NEED = "Reserve Product", "Timeframe (sec)", "Requirement (MW)"
_REGIONS = "Eligible Regions"
_KINDS = "Eligible Device SubCategories", "Eligible Device Sub Categories", "Eligible Gen Types"
_USUAL_NAME = re.compile(r"(?P<kind>spin|reg|flex)_(?P<way>up|down)(_R(?P<area>.+))?", re.I)
_USUAL_MINUTES = {"reg": 5.0, "spin": 10.0, "flex": 20.0}


def read_reserves(
    source: SourceFolder, pointers: Pointers, generators: Sequence[Row], case: Case, report: Report
) -> list[HourlyReserve]:
    reader = _Reader(pointers, generators, case, report)
    rows = source.rows(RESERVES, optional=True)
    listed = {row.text(_NAME, "") for row in rows}
    for name, pointer in pointers.reserves.items():
        if name not in listed and _USUAL_NAME.fullmatch(name) and pointers.has_requirement(name):
            report.approximate(
                f"Reserve products with no row in {RESERVES} are read by their names, as in Egret, "
                "and any thermal unit of their region may hold them",
                name,
            )
            rows.append(Row(POINTERS, pointer.line, {plain(_NAME): name}, pointer.numbers))
    scheduled, reserves = source.day_ahead_products(), []
    for row in rows:
        with report.element(row.text(_NAME, ""), row.file, row.line):
            name = row.text(_NAME)
            if pointers.has(name, REQUIREMENT) or _is_among(name, scheduled):
                reserves.append(reader.reserve(row, name))
            else:
                report.note(
                    "Reserve products that are not scheduled a day ahead are left out", name
                )
    report.raise_faults()
    return [reserve for reserve in reserves if reserve.need_mw.any()]


def _is_among(name: str, scheduled: str | None) -> bool:
    """`Spin_Up` stands for `Spin_Up_R1` too."""
    if scheduled is None:
        return True
    return any(name == each or name.startswith(f"{each}_R") for each in _items(scheduled))


def _items(cell: str) -> list[str]:
    """A cell holds one value, or several as in `(1,2,3)`."""
    items = (item.strip(" '\"") for item in re.split("[,;]", cell.strip("()[] ")))
    return [item for item in items if item]


class _Reader:
    def __init__(
        self, pointers: Pointers, generators: Sequence[Row], case: Case, report: Report
    ) -> None:
        self._pointers, self._generators, self._report = pointers, generators, report
        self._area_of = {bus.id: bus.area for bus in case.buses}
        self._stores = {store.id for store in case.stores}
        self._profiled = {item.id for item in case.farms} | {item.id for item in case.plants}
        self._units = {unit.id for unit in case.units}

    def reserve(self, row: Row, name: str) -> HourlyReserve:
        usual = _USUAL_NAME.fullmatch(name)
        direction = row.text("Direction", usual["way"] if usual else None).lower()
        if direction not in ("up", "down"):
            raise Refusal(f"must be Up or Down, not {quoted(direction)}", "Direction")
        usual_minutes = _USUAL_MINUTES[usual["kind"].lower()] if usual else math.inf
        minutes = row.number(_TIMEFRAME) / 60 if row.has(_TIMEFRAME) else usual_minutes
        if minutes <= 0:
            raise Refusal("must be above 0", _TIMEFRAME)
        if self._pointers.has_requirement(name):
            need_mw = self._pointers.hourly(name, REQUIREMENT)
        elif row.has(_NEED):
            need_mw = np.full(len(self._pointers.times), row.number(_NEED))
        else:
            raise Refusal(f"needs a value, or a {REQUIREMENT} series in {POINTERS}", _NEED)
        areas = self._areas(row, (usual["area"] or "") if usual else "")
        product = ReserveProduct(reserve_id(name), direction, minutes)
        offers = [Offer(product.id, provider) for provider in self._providers(row, areas)]
        return HourlyReserve(product, need_mw, offers)

    def _areas(self, row: Row, named: str) -> set[str]:
        known = set(self._area_of.values())
        areas = set(_items(row.id(_REGIONS, named)))
        if unknown := sorted(areas - known):
            cause = f"no bus has the Area {quoted(unknown[0])}{did_you_mean(unknown[0], known)}"
            raise Refusal(cause, _REGIONS if row.has(_REGIONS) else "")
        return areas or known

    def _providers(self, row: Row, areas: set[str]) -> list[str]:
        """Where no kinds are listed, the thermal units."""
        column = next(filter(row.has, _KINDS), _KINDS[0])
        kinds, providers, any_eligible = set(map(plain, _items(row.text(column, "")))), [], False
        for generator in self._generators:
            name = generator.text("GEN UID")
            own = {plain(generator.text(key, "")) for key in ("Category", "Unit Type", "Fuel")}
            is_eligible = bool(kinds & own) if kinds else name in self._units
            if not is_eligible or self._area_of.get(generator.id("Bus ID", "")) not in areas:
                continue
            any_eligible = True
            if name in self._units or name in self._stores:
                providers.append(name)
            elif name in self._profiled:
                what = "Wind, solar and hydro hold no reserve here, though they are eligible for"
                self._report.approximate(what, row.text(_NAME))
        if kinds and not any_eligible:
            raise Refusal("no generator in its regions has such a Category in gen.csv", column)
        return providers
