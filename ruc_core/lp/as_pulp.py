"""A program as a PuLP problem."""

import math
from collections.abc import Sequence

import numpy as np
import pulp

from ruc_core.lp.reduction import Reduced


def to_pulp(
    model: Reduced, column_names: Sequence[str] = (), row_names: Sequence[str] = ()
) -> tuple[pulp.LpProblem, list[pulp.LpVariable]]:
    """The objective's constant is left out, as the solvers leave it out of their bounds."""
    problem = pulp.LpProblem("unit_commitment", pulp.LpMinimize)
    names = column_names or [f"x{index:07d}" for index in range(len(model.low))]
    kinds = np.where(model.integer, pulp.LpInteger, pulp.LpContinuous).tolist()
    variables = [
        problem.add_variable(name, _finite(low), _finite(high), kind)
        for name, low, high, kind in zip(
            names, model.low.tolist(), model.high.tolist(), kinds, strict=True
        )
    ]
    problem.setObjective(pulp.LpAffineExpression(zip(variables, model.cost.tolist(), strict=True)))
    terms = list(
        zip(
            [variables[at] for at in model.matrix.indices.tolist()],
            model.matrix.data.tolist(),
            strict=True,
        )
    )
    starts = model.matrix.indptr.tolist()
    for row, (low, high) in enumerate(
        zip(model.row_low.tolist(), model.row_high.tolist(), strict=True)
    ):
        body = pulp.LpAffineExpression(terms[starts[row] : starts[row + 1]])
        name = row_names[row] if row_names else f"r{row}"
        of_two = "_low" if math.isfinite(high) else ""
        sides = [(pulp.LpConstraintGE, low, of_two), (pulp.LpConstraintLE, high, "")]
        for sense, rhs, suffix in [(pulp.LpConstraintEQ, low, "")] if low == high else sides:
            if math.isfinite(rhs):
                problem.addConstraint(pulp.LpConstraint(body, sense, rhs=rhs), name + suffix)
    return problem, variables


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
