"""What a grid's own rules add to the time of a solve, beside a plain day in the same run.

python -m benchmarks.rules_speed
"""

import datetime as dt
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

import ruc_core
from benchmarks.grids import with_products
from ruc_core.case import Case, ReserveProduct
from ruc_core.studies import TextTable

DAYS = [dt.date(2020, month, 22) for month in range(2, 13, 2)]
METHODS = ("conventional", "certified")


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def solving_s(case: Case, method: str, day: dt.date) -> float:
    plan = ruc_core.solve(case, method, date=day)
    if plan.status != "optimal" or plan.violations:
        print(f"{method} on {day}: {plan.status}, {plan.violation_mwh:.0f} MWh of violation")
    return plan.seconds


def median_and_most(values: np.ndarray) -> str:
    return f"{np.median(values):.1f} ({values.max():.1f})"


def main() -> None:
    plain, island = ruc_core.load_case("rts-gmlc"), ruc_core.load_case("island")
    loss = ReserveProduct("Largest infeed", minutes=10, largest_pct=100, deliverable=True)
    cases = [plain, with_products(), replace(plain, reserves=(loss,))]
    rows = []
    for method in METHODS:
        base, *ruled = np.transpose([[solving_s(it, method, day) for it in cases] for day in DAYS])
        rows.append([method, *map(median_and_most, [base, *(each / base for each in ruled)])])
    header = ["Method", "Plain, s", "Its own products, ×", "Deliverable largest infeed, ×"]
    print(TextTable(f"Median (and most) over {len(DAYS)} days", header, rows).markdown())
    for gap, how in (1, "to a 1% gap"), (None, "with ties settled, as by default"):
        times = [
            [seconds(partial(ruc_core.compare, case, date=day, gap=gap)) for day in DAYS]
            for case in (island, plain)
        ]
        print(f"\nComparing {how}, island takes {median_and_most(np.divide(*times))} × RTS-GMLC.")


if __name__ == "__main__":
    main()
