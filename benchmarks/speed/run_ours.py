"""Solve or compare with our code and print the result: run_ours CASE METHOD OPTIONS_AS_JSON."""

import json
import sys
import time
from typing import Any

import ruc_core

FAIR_GAP = 0.05  # the first plan that counts is this near the final bound, and has no violation


def run(case: str, method: str, options: dict[str, Any]) -> dict[str, Any]:
    plans: list[tuple[float, ruc_core.Solution]] = []
    if method == "compare":
        both = ruc_core.compare(case, **options)
        plan = max(both.robust.plan, both.conventional.plan, key=lambda plan: plan.gap_percent)
    else:
        watcher = ruc_core.Watcher(on_plan=lambda plan: plans.append((time.time(), plan)))
        plan = ruc_core.solve(case, method, watcher=watcher, **options)
        plans.append((time.time(), plan))
    fair = plan.bound + FAIR_GAP * abs(plan.bound)
    fair_at = [at for at, each in plans if each.objective <= fair and not each.violations]
    return {
        "status": str(plan.status),
        "cost": plan.objective,
        "bound": plan.bound,
        "violation_mwh": plan.violation_mwh,
        "first_plan_at": min(fair_at, default=None),
    }


if __name__ == "__main__":
    try:
        print(json.dumps(run(sys.argv[1], sys.argv[2], json.loads(sys.argv[3]))))
    except ruc_core.NoPlanError:
        print(json.dumps({"status": "time_limit"}))
