"""How a result was made: by which program, from which case, and with which options."""

import math
from collections.abc import Mapping
from typing import Any

from ruc_core.case import Case, case_digest
from ruc_core.fingerprint import code_fingerprint
from ruc_core.planning.options import Options
from ruc_core.version import __version__


def provenance(case: Case, options: Mapping[str, object], **arguments: object) -> dict[str, Any]:
    """As JSON. `options` are `vars` of an `Options`, and `arguments` what else decides it."""
    return {
        "version": __version__,
        "code_fingerprint": code_fingerprint(),
        "case_fingerprint": case_digest(case),
        "options": _as_json(options),
        **_as_json(arguments),
    }


def step_of(case: Case, options: Options) -> dict[str, int]:
    """What JSON says of the step: nothing if it is an hour, and no step was asked for."""
    minutes = options.step_minutes or case.settings.step_minutes
    return {"step_minutes": minutes} if options.step_minutes or minutes != 60 else {}


def _as_json(value: Any) -> Any:
    """Whatever JSON has no type for, such as a date or infinity, is written as text."""
    if isinstance(value, Mapping):
        return {str(name): _as_json(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_as_json(each) for each in value]
    if value is None or isinstance(value, int):
        return value
    return float(value) if isinstance(value, float) and math.isfinite(value) else str(value)
