"""DC power flow: the PTDF (6), the LODF for line outages, and the limits on the flows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ruc_core.arrays import Flags, Floats, Ints
from ruc_core.case.case import Case
from ruc_core.errors import InputError

BASE_MVA = 100.0
INTACT = -1


@dataclass(frozen=True)
class FlowLimits:
    """Line limits as rows: `low_mw ≤ ptdf @ injection ≤ high_mw`, phase shifts included."""

    ptdf: Floats  # [limit, bus]
    low_mw: Floats
    high_mw: Floats


class Network:
    """A case's AC lines. A limit is a (line, outage) pair of indices; INTACT is no outage.

    Each island's first bus absorbs whatever its injections leave unbalanced. Ratings are
    [hour, line]: those of `Day.line_ratings_mw`, or else the lines' own, for one hour.

    A line that is `out` carries nothing. Where that cuts an island in two, it stays as the only
    way across, with a limit of 0. So the islands are always the same, and each part balances.
    """

    def __init__(
        self,
        case: Case,
        n_1: bool = False,
        ratings_mw: Floats | None = None,
        out: Flags | None = None,
    ) -> None:
        from scipy import sparse  # slow, and reading a case rarely needs it
        from scipy.sparse import csgraph, linalg

        lines, self._case, self._n_1 = case.lines, case, n_1
        count, buses = len(lines), len(case.buses)
        ends = np.concatenate([case.buses_of(lines, "from_bus"), case.buses_of(lines, "to_bus")])
        self._incidence = sparse.csr_array(
            (np.repeat([1.0, -1.0], count), (np.tile(np.arange(count), 2), ends)), (count, buses)
        )
        touches = abs(self._incidence)
        self.island: Ints = csgraph.connected_components(touches.T @ touches, directed=False)[1]
        self._free = np.setdiff1d(np.arange(buses), np.unique(self.island, return_index=True)[1])
        self.out: Flags = np.zeros(count, dtype=bool) if out is None else out
        susceptance = np.array([1 / line.reactance for line in lines])
        if self.out.any():
            in_service = touches[np.flatnonzero(~self.out)]
            part = csgraph.connected_components(in_service.T @ in_service, directed=False)[1]
            susceptance *= ~self.out | _joining(part, ends.reshape(2, -1), self.out)
        self._branch = sparse.csr_array(self._incidence[:, self._free] * susceptance[:, None])
        nodal = self._incidence[:, self._free].T @ self._branch
        try:
            self._lu = linalg.splu(sparse.csc_array(nodal))
        except RuntimeError:
            raise InputError("lines: the reactances cancel, so flows are undefined") from None
        # A phase shift φ adds −b·φ to its line, as if injected at one end and drawn at the other.
        push = -BASE_MVA * susceptance * np.radians([line.phase_shift_deg for line in lines])
        self._shift_mw = push - self._carry(self._incidence.T @ push)
        ratings = case.line_ratings_mw if ratings_mw is None else ratings_mw
        normal = np.where(self.out, 0.0, ratings[0])
        emergency = np.where(self.out, np.inf, ratings[1])  # no other outage makes it carry more
        self.high_mw: Floats = normal[0]
        self.low_mw: Floats = -normal[1]
        self.emergency_high_mw: Floats = emergency[0]
        self.emergency_low_mw: Floats = -emergency[1]
        self._rows: dict[int, Floats] = {}

    def _carry(self, injection_mw: Floats) -> Floats:
        flat = injection_mw.reshape(-1, injection_mw.shape[-1])[:, self._free]
        flows = (self._branch @ self._lu.solve(flat.T)).T
        return np.asarray(flows).reshape(*injection_mw.shape[:-1], self._branch.shape[0])

    def flows(self, injection_mw: Floats) -> Floats:
        """[..., line] flows from [..., bus] net injections."""
        return self._carry(injection_mw) + self._shift_mw

    def ptdf(self, lines: Ints) -> Floats:
        """[line, bus] power transfer distribution factors, computed when first asked for."""
        wanted, buses = lines.tolist(), len(self.island)
        if missing := sorted(set(wanted) - self._rows.keys()):
            rows = np.zeros((len(missing), buses))
            rows[:, self._free] = self._lu.solve(self._branch[missing].toarray().T, "T").T
            self._rows.update(zip(missing, rows, strict=True))
        return np.array([self._rows[line] for line in wanted]).reshape(len(wanted), buses)

    @cached_property
    def _outage_study(self) -> tuple[Ints, Ints, Floats]:
        """The outages enforced, those that split the grid, and the [outage, line] LODF."""
        listed = self._case.outages
        wanted = [self._n_1 and (listed is None or line.id in listed) for line in self._case.lines]
        lost = np.flatnonzero(np.array(wanted, dtype=bool) & ~self.out)
        # LODF(k, l) = PTDF(k→l) / (1 − PTDF(k→k)), for a transfer between the ends of line k.
        moved = self._carry(self._incidence[lost].toarray())
        detour = 1 - moved[np.arange(len(lost)), lost]
        splits = np.abs(detour) < 1e-8
        lodf = moved[~splits] / detour[~splits, None]
        lodf[np.arange(len(lodf)), lost[~splits]] = -1.0
        return lost[~splits], lost[splits], lodf

    @property
    def outages(self) -> Ints:
        """The lines whose loss is enforced, rising; empty without N-1."""
        return self._outage_study[0]

    @property
    def splitting_outages(self) -> Ints:
        """The lines left out of N-1 because their loss splits the grid."""
        return self._outage_study[1]

    def outage_flows(self, flows_mw: Floats) -> Floats:
        """[..., outage, line] flows after each of `outages`."""
        return flows_mw[..., None, :] + flows_mw[..., self.outages, None] * self._outage_study[2]

    def overloads(
        self, flows_mw: Floats, hour: int, tolerance_mw: float = 1e-5
    ) -> tuple[Ints, Ints, Floats]:
        """The line, outage and excess MW of every limit that one hour's flows break."""
        excess = np.maximum(flows_mw - self.high_mw[hour], self.low_mw[hour] - flows_mw)
        lines = np.flatnonzero(excess > tolerance_mw)
        if not len(self.outages):
            return lines, np.full(len(lines), INTACT), excess[lines]
        after = self.outage_flows(flows_mw)
        excess_after = np.maximum(
            after - self.emergency_high_mw[hour], self.emergency_low_mw[hour] - after
        )
        lost, hit = np.nonzero(excess_after > tolerance_mw)
        return (
            np.concatenate([lines, hit]),
            np.concatenate([np.full(len(lines), INTACT), self.outages[lost]]),
            np.concatenate([excess[lines], excess_after[lost, hit]]),
        )

    def total_excess_mw(self, flows_mw: Floats, hour: int) -> Floats:
        """By how much each of one hour's many [row, line] flows breaks all limits together."""
        excess = np.maximum(flows_mw - self.high_mw[hour], self.low_mw[hour] - flows_mw)
        total = np.maximum(excess, 0.0).sum(axis=1)
        if not len(self.outages):
            return np.asarray(total)
        # Only the limits that flows within the rows' range could break are worked out for each.
        lodf, high, low = self._outage_study[2], self.emergency_high_mw, self.emergency_low_mw
        lost, hit = self._reached_after_loss(flows_mw.min(axis=0), flows_mw.max(axis=0), hour)
        after = flows_mw[:, hit] + flows_mw[:, self.outages[lost]] * lodf[lost, hit]
        excess = np.maximum(after - high[hour, hit], low[hour, hit] - after)
        return np.asarray(total + np.maximum(excess, 0.0).sum(axis=1))

    def within_reach(self, least_mw: Floats, most_mw: Floats, hour: int) -> tuple[Ints, Ints]:
        """The line and outage of every limit that flows between these could break."""
        lines = np.flatnonzero((most_mw > self.high_mw[hour]) | (least_mw < self.low_mw[hour]))
        lost, hit = self._reached_after_loss(least_mw, most_mw, hour)
        return np.append(lines, hit), np.append(np.full(len(lines), INTACT), self.outages[lost])

    def _reached_after_loss(
        self, least_mw: Floats, most_mw: Floats, hour: int
    ) -> tuple[Ints, Ints]:
        """The place among `outages`, and the line, of each such limit after an outage."""
        reach = (most_mw - least_mw) / 2
        centre = self.outage_flows(least_mw + reach)
        spread = reach + reach[self.outages, None] * np.abs(self._outage_study[2])
        high, low = self.emergency_high_mw[hour], self.emergency_low_mw[hour]
        lost, hit = np.nonzero((centre + spread > high) | (centre - spread < low))
        return lost, hit

    def every_limit(self) -> tuple[Ints, Ints]:
        """The line and outage of every limit that is finite in any hour."""
        rated = np.flatnonzero(np.isfinite([self.high_mw, self.low_mw]).any(axis=(0, 1)))
        ends = np.vstack([self.emergency_high_mw, self.emergency_low_mw])
        urgent = np.isfinite(ends).sum(axis=0) > 0
        lost, hit = np.nonzero(urgent & (self.outages[:, None] != np.arange(len(urgent))))
        return (
            np.concatenate([rated, hit]),
            np.concatenate([np.full(len(rated), INTACT), self.outages[lost]]),
        )

    def limits(self, lines: Ints, outages: Ints, hours: Ints | int) -> FlowLimits:
        """`hours` broadcasts against `lines`: one for all, one for each, or a column of several."""
        ptdf, shift = self.ptdf(lines), self._shift_mw[lines]
        after = outages != INTACT
        enforced = np.isin(outages, self.outages)
        if enforced.any():
            lost = outages[enforced]
            lodf = self._outage_study[2][np.searchsorted(self.outages, lost), lines[enforced]]
            ptdf[enforced] += lodf[:, None] * self.ptdf(lost)
            shift[enforced] += lodf * self._shift_mw[lost]
        ptdf[np.abs(ptdf) < 1e-9] = 0.0
        low = np.where(after, self.emergency_low_mw[hours, lines], self.low_mw[hours, lines])
        high = np.where(after, self.emergency_high_mw[hours, lines], self.high_mw[hours, lines])
        void = after & ~enforced  # an outage that only other hours' networks have
        return FlowLimits(
            ptdf, np.where(void, -np.inf, low - shift), np.where(void, np.inf, high - shift)
        )


def _joining(part: Ints, ends: Ints, out: Flags) -> Flags:
    """The fewest of the lines that are out which join the [bus] parts up again."""
    joining, part = np.zeros(len(out), dtype=bool), part.copy()
    for line in np.flatnonzero(out):
        one, other = part[ends[:, line]]
        joining[line] = one != other
        part[part == other] = one
    return joining
