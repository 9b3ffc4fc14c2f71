"""Every value in a run of a release is in the run once opened.

No public function returns a saved run, so this file alone imports private code. If that code
moves, or holds a stored field under another name, follow it here; the files stay as they are.
"""

import json
import math

import numpy as np
import pytest

from ruc_ui.store.runs import load_run, run_info
from tests.release.observe import differences
from tests.release.releases import each_recorded


def stored(path):
    """A stored file as plain values, read without the product's help."""

    def plain(value):
        if isinstance(value, list):
            return [plain(item) for item in value]
        if not isinstance(value, dict):
            return value
        if "array" in value:
            flat = file[value["array"]][value["start"] :][: math.prod(value["shape"])]
            flat = flat.astype(str) if flat.dtype.kind == "M" else flat
            return flat.reshape(value["shape"]).tolist()
        if "enum" in value or "date" in value:
            return value.get("value") or value["date"]
        return {key: plain(item) for key, item in value.get("fields", value.get("map")).items()}

    with np.load(path) as archive:
        file = dict(archive)
    return plain(json.loads(file["header"].tobytes())["value"])


@pytest.mark.parametrize(("release", "name"), each_recorded("runs"), ids=str)
def test_no_stored_value_is_dropped_or_changed(old_home, release, name):
    folder, id = release.stored / "home" / "runs", release.expected("runs")[name]["id"]
    record, run = stored(folder / f"{id}.npz"), load_run(id)
    record["case"] = stored(folder / "cases" / f"{record['info']['case_digest']}.npz")
    del record["info"]["key"]  # a later release may work keys out differently
    problem, day = run.problem, run.problem.day
    opened = {
        "info": run_info(id),
        "day": (day.date, day.rows.start, day.rows.stop, day.own_hours),
        "options": problem.options,
        "wind_set": problem.wind_set,
        "case": problem.case,
        "results": run,
    }
    assert differences(record, opened, tolerance=0) == []
