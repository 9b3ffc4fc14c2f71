"""The case's reserves as arrays: how much of each is needed, and who may hold it."""

from dataclasses import dataclass

import numpy as np

from ruc_core.arrays import Flags, Floats
from ruc_core.case import PROVIDERS, Day, match

SPINNING_DURATION_H = 1.0  # for which a store must be able to keep up the spinning reserve


@dataclass(frozen=True, eq=False)
class Response:
    """What a unit holds for all these reserves together is within its ramp in their time."""

    reserves: Flags
    most_mw: Floats  # [unit]


class Products:
    """The providers are the units and then the stores."""

    def __init__(self, day: Day) -> None:
        case, reserves = day.case, day.case.reserves

        def each(name: str) -> Floats:
            return np.array([getattr(reserve, name) for reserve in reserves], dtype=float)

        self.ids = [reserve.id for reserve in reserves]
        self.up: Flags = np.array([reserve.direction == "up" for reserve in reserves], dtype=bool)
        self.need_mw: Floats = (  # [hour, reserve]
            day.filled(case.series.reserve_need_mw, each("mw"))
            + np.outer(np.maximum(day.load_mw.sum(axis=1), 0.0), each("load_pct") / 100)
            + np.outer(day.wind_mw.sum(axis=1), each("wind_pct") / 100)
        )
        # [reserve, other]: 1 where what is held for the other counts towards this one.
        self.counts: Floats = np.eye(len(reserves))
        for at, reserve in enumerate(reserves):
            self.counts[at, [self.ids.index(name) for name in reserve.included]] = 1.0
        self.most_mw, self.price = _offers(day)  # [reserve, provider]
        self.offline: Flags = (each("offline") > 0) & self.up
        # [hour, unit]: what each may hold, for all reserves together, while it is off and rested.
        units = day.units
        able = (units.each("call_mw") > 0) & ~units.kept_off & self.offline.any()
        self.offline_mw: Floats = np.minimum(units.each("startup_mw"), units.max_mw) * able
        self.responses = [
            Response(
                (self.up == up) & (each("minutes") <= minutes),
                np.array([unit.reserve_ramp_mw_per_h(up) for unit in case.units]) * minutes / 60,
            )
            for up, minutes in sorted(set(zip(self.up.tolist(), each("minutes"), strict=True)))
            if np.isfinite(minutes)
        ]
        # [reserve, store]: the energy, or the room for it, that a store needs for each MW held.
        keeps = np.array([store.charge_efficiency for store in case.stores], dtype=float)
        yields = np.array([store.discharge_efficiency for store in case.stores], dtype=float)
        self.store_mwh: Floats = each("duration_h")[:, None] * np.where(
            self.up[:, None], 1 / yields, keeps
        )
        self.spinning_store_mwh: Floats = SPINNING_DURATION_H / yields

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def least_up_mw(self) -> Floats:
        """[hour]: no way of meeting the needs holds less upward reserve in all."""
        need_mw = self.need_mw * self.up
        alone = self.counts.sum(axis=1) == 1
        return np.asarray(np.maximum(need_mw @ alone, need_mw.max(axis=1, initial=0.0)))

    def most_for(self, reserves: Flags) -> Floats:
        """[provider]: the most that each may hold for these reserves together."""
        most_mw = self.most_mw[reserves].sum(axis=0)
        for response in self.responses:
            if response.reserves[reserves].all():
                units = slice(len(response.most_mw))
                most_mw[units] = np.minimum(most_mw[units], response.most_mw)
        return np.asarray(most_mw)

    def stores_keep_mwh(
        self, held_mw: Floats, spinning_mw: Floats | float = 0.0
    ) -> tuple[Floats, Floats]:
        """The energy, and the room, that each [hour, store] must have as the hour ends.

        That serves the hour's reserves and the next one's. `held_mw` is [hour, reserve, store].
        """
        mwh = held_mw * self.store_mwh
        energy = mwh[:, self.up].sum(axis=1) + spinning_mw * self.spinning_store_mwh
        room = mwh[:, ~self.up].sum(axis=1)
        energy[:-1], room[:-1] = (
            np.maximum(energy[:-1], energy[1:]),
            np.maximum(room[:-1], room[1:]),
        )
        return energy, room


def _offers(day: Day) -> tuple[Floats, Floats]:
    """Without any offer, anyone may hold a reserve for free. An id overrides a pattern."""
    case = day.case
    first = {"units": 0, "stores": len(case.units)}
    ids = {unit.id for unit in case.units} | {store.id for store in case.stores}
    most_mw, price = np.zeros((2, len(case.reserves), len(case.units) + len(case.stores)))
    for at, reserve in enumerate(case.reserves):
        offers = [offer for offer in case.reserve_offers if offer.reserve == reserve.id]
        if not offers:
            most_mw[at] = np.inf
        for offer in sorted(offers, key=lambda offer: offer.provider in ids):
            field, indices = match(case, offer.provider, PROVIDERS)
            providers = np.add(indices, first[field])
            most_mw[at, providers], price[at, providers] = offer.max_mw, offer.price
    return most_mw, price * day.step_h
