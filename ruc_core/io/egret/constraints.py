"""Egret's interfaces and security constraints, which bound a sum of flows or of outputs."""

import math
from collections.abc import Collection, Sequence

from ruc_core.case import quoted
from ruc_core.io.egret.elements import Elements
from ruc_core.io.foreign.prices import parts_of
from ruc_core.io.foreign.profiles import Equipment, id_of
from ruc_core.io.foreign.record import Record
from ruc_core.io.foreign.report import Refusal
from ruc_core.io.foreign.rules import HourlyConstraint
from ruc_core.io.foreign.steps import Steps


class ConstraintReader:
    """It gathers the `penalties` of those that Egret may break."""

    def __init__(
        self, elements: Elements, steps: Steps, lines: Collection[str], made: Sequence[Equipment]
    ) -> None:
        self._elements, self._steps, self._report = elements, steps, steps.report
        self._lines, self._ids = lines, {id_of(item) for item in made}
        self.penalties: list[tuple[str, float]] = []

    def constraints(self) -> list[HourlyConstraint]:
        return [
            *self._elements.read("interface", self._interface),
            *self._elements.read("security_constraint", self._security_constraint),
        ]

    def _interface(self, record: Record) -> HourlyConstraint | None:
        lines, signs = record.items("lines"), record.items("line_orientation")
        if len(lines) != len(signs):
            raise Refusal(f'it has {len(lines)} "lines" and {len(signs)} of "line_orientation"')
        weights: dict[str, float] = {}
        for line, sign in zip((str(line).strip() for line in lines), signs, strict=True):
            if sign not in (-1, 0, 1):
                raise Refusal(f'"line_orientation" must be 1, -1 or 0, not {quoted(sign)}')
            self._elements.check_name("branch", line)
            if line in self._lines:  # one that is out carries nothing
                weights[line] = weights.get(line, 0.0) + sign
        least = self._steps.hourly(record, "minimum_limit", -math.inf)
        most = self._steps.hourly(record, "maximum_limit", math.inf)
        if not self._is_enforced(record):
            return None
        return HourlyConstraint(record.name, least, most, "An interface", lines=weights)

    def _security_constraint(self, record: Record) -> HourlyConstraint | None:
        given = record.raw("coefs", {})
        if record.text("security_constraint_type", "") != "pg" or _changes_in_time(given):
            what = "A security_constraint is left out unless its type is pg, with constant coefs"
            self._report.approximate(what, record.name)
            record.ignore(*record.unread())
            return None
        coefs = Record(Record(given).section("values"))
        generators = {
            part: weight
            for name, weight in self._weights(coefs, "generator").items()
            for part in parts_of(name)
            if part in self._ids
        }
        stores = self._weights(coefs, "storage")
        if other := next(coefs.unread(), None):
            raise Refusal(f'"coefs" may name generator and storage, not {quoted(other)}')
        least = self._steps.hourly(record, "lower_bound", -math.inf)
        most = self._steps.hourly(record, "upper_bound", math.inf)
        if not self._is_enforced(record):
            return None
        about = "A security constraint"
        return HourlyConstraint(
            record.name, least, most, about, generators=generators, stores=stores
        )

    def _weights(self, coefs: Record, kind: str) -> dict[str, float]:
        """Of those in service."""
        given, weights = coefs.section(kind), {}
        for name in given:
            if self._elements.check_name(kind, name.strip()):
                weights[name.strip()] = Record(given).number(name)
        return weights

    def _is_enforced(self, record: Record) -> bool:
        penalty = self._steps.hourly(record, "violation_penalty", math.inf)
        if penalty.max() <= 0:
            self._report.note("With no penalty on a violation, there is no limit", record.name)
            return False
        self.penalties.append((f"violation_penalty of {record.name}", float(penalty.min())))
        return True


def _changes_in_time(value: object, depth: int = 4) -> bool:
    """Egret takes a time series in place of any part of the coefs."""
    if not isinstance(value, dict) or not depth:
        return isinstance(value, list)
    return any(_changes_in_time(part, depth - 1) for part in value.values())
