from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest
from scipy.spatial.distance import pdist

from ruc_core.case.elements import Bus, Line, Unit
from ruc_core.io.load import load_case
from ruc_core.methods import PAPER
from ruc_core.planning import Violation, ViolationKind
from ruc_core.planning.options import Options
from ruc_core.planning.problem import Problem
from ruc_core.studies.compare.run import compare_problem, judge_plans
from ruc_ui.figures import costs
from ruc_ui.figures.network import Panel, clicked, grid_map, network_maps
from ruc_ui.figures.network_labels import Label, label_trace
from ruc_ui.figures.plans import Pair, commitment_differences, sides
from ruc_ui.figures.positions import bus_positions
from ruc_ui.figures.snapshot import Snapshot
from ruc_ui.figures.wind_set import wind_set_chart
from tests.evaluate.grids import make_case, make_plan, pose
from tests.ui.samples import MARKUP, awkward_case, corridors


def named(figure, name):
    return [trace for trace in figure.data if trace.name == name]


def hover(figure):
    return " ".join(text for trace in figure.data for text in trace.hovertext or ())


def grid_of(count, ends):
    buses = tuple(Bus(str(at)) for at in range(count))
    lines = tuple(Line(f"{a}-{b}", str(a), str(b), 0.1) for a, b in ends)
    return replace(load_case("two-corridors"), buses=buses, lines=lines)


def test_every_figure_is_valid_plotly_and_keeps_names_as_text():
    case = awkward_case()
    comparison = compare_problem(Problem.pose(case, Options(samples=2)))
    wind, hour = comparison.widest_difference()
    figures = [
        grid_map(case.day()),
        Pair.of(comparison).maps(wind, hour),
        Pair.of(comparison).maps(wind, hour, as_one=True),
        commitment_differences(case, comparison.conventional.plan, comparison.robust.plan),
        costs.cost_bars(comparison),
        costs.cost_by_component(comparison.problem, sides(comparison), wind),
        costs.cost_by_hour(comparison.problem, sides(comparison), wind),
        costs.cost_across_samples(comparison),
        wind_set_chart(comparison.problem, small=True),
    ]
    for figure in figures:
        text = str(go.Figure(figure.to_dict()).to_dict())  # built again, this time validated
        assert MARKUP not in text
        assert "<i>" not in text
    assert "&lt;b&gt;x&lt;/b&gt;%&#123;x}" in hover(figures[1])


def test_a_line_is_overloaded_only_past_the_limit_of_its_direction():
    case = load_case("two-corridors")
    lines = tuple(replace(line, limit_mw=100, reverse_limit_mw=50) for line in case.lines)
    day = replace(case, lines=lines).day()

    def drawn(mw, **more):
        flow = np.eye(len(lines))[0] * mw
        snapshot = replace(Snapshot.of_case(day), flow_mw=flow, **more)
        return network_maps(day, [Panel("", snapshot)])

    assert not named(drawn(100), "Overloaded")
    assert named(drawn(100), "90–100%")
    assert named(drawn(-62), "Overloaded")
    assert "12 MW over" in str(drawn(-62).data)
    after_outage = Violation(ViolationKind.OVERLOAD, 1, 7.0, lines[0].id, lines[1].id)
    assert f"7 MW over if line {lines[1].id} is lost" in hover(
        drawn(10, violations=(after_outage,))
    )
    assert named(drawn(10, violations=(after_outage,)), "Overloaded")
    assert named(drawn(0, lost=frozenset({lines[0].id})), "Tripped")


def test_both_maps_share_their_axes_and_a_click_names_its_line_or_bus():
    case, figure = corridors().problem.case, Pair.of(corridors()).maps("forecast", 1)
    assert (figure.layout.xaxis2.matches, figure.layout.yaxis2.matches) == ("x", "y")
    points = [point for trace in figure.data for point in trace.customdata or ()]
    found = {clicked(case, {"points": [{"customdata": point}]}) for point in points}
    assert found == {("line", ln.id) for ln in case.lines} | {("bus", b.id) for b in case.buses}
    for junk in (None, {}, {"points": [{"customdata": ["line", 99]}]}, {"points": [{}]}):
        assert clicked(case, junk) is None


def test_a_plans_own_flows_are_those_of_its_dispatch_at_the_forecast():
    comparison = corridors()
    problem, side = comparison.problem, comparison.conventional
    judged = Snapshot.of_dispatch(problem.day, side.dispatches["forecast"], 1)
    assert Snapshot.of_plan(problem, side.plan, 1).flow_mw == pytest.approx(
        judged.flow_mw, abs=1e-4
    )


@pytest.mark.parametrize(
    ("count", "ends"),
    [
        (2, [(0, 1)]),
        (5, [(at, at + 1) for at in range(4)]),
        (9, [(0, at) for at in range(1, 9)]),
        (4, []),
        (10, [(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (6, 7)]),
        (40, [(at, (at + 1) % 40) for at in range(40)]),
    ],
)
def test_a_grid_without_coordinates_gets_one_layout_with_every_bus_apart(count, ends):
    places = bus_positions(grid_of(count, ends))
    assert np.array_equal(places, bus_positions(grid_of(count, ends)))
    assert places.min() >= -1e-9
    assert places.max() <= 1 + 1e-9
    assert pdist(places).min() > 0.015


def test_a_single_bus_and_a_very_large_grid_are_placed_too():
    assert bus_positions(grid_of(1, [])).tolist() == [[0.5, 0.5]]
    ring = bus_positions(grid_of(2000, [(at, (at + 1) % 2000) for at in range(2000)]))
    assert np.linalg.norm(ring - np.roll(ring, 1, axis=0), axis=1).max() < 0.05


@pytest.mark.parametrize(("must_take", "surplus_mw"), [(True, 5), (False, 0)])
def test_spilled_wind_shows_as_surplus_only_when_it_must_be_taken(must_take, surplus_mw):
    case, calm = corridors().problem.case, corridors().robust.dispatches["forecast"]
    day = replace(case, settings=replace(case.settings, must_take_wind=must_take)).day()
    spilling = replace(calm, available_wind_mw=calm.wind_mw + 5 / len(case.farms))
    assert Snapshot.of_dispatch(day, spilling, 1).surplus_mw.sum() == pytest.approx(surplus_mw)


def test_a_label_gives_way_to_a_larger_one_beside_it():
    # The first two read towards each other, from far apart.
    labels = [Label(0.4, 0.1, 5, "over"), Label(0.8, 0.11, 9, "short"), Label(0.9, 0.9, 1, "over")]
    assert label_trace(labels)["text"] == ["<b>9 MW short</b>", "<b>1 MW over</b>"]


def test_the_maps_show_fuels_spare_capacity_and_what_differs():
    # Coal is cheaper, so the first plan sends all 100 MW down a 200 MW line. Gas must make 60.
    units = [
        Unit("coal", "Mine", 0, 200, 10, fuel="coal"),
        Unit("gas", "Town", 60, 80, 50, fuel="gas"),
    ]
    lines = [Line("link", "Mine", "Town", 0.1, 200)]
    problem = pose(make_case(units, {"Town": [100]}, lines=lines), samples=0)
    both = judge_plans(problem, make_plan(problem, [[1, 0]]), make_plan(problem, [[1, 1]], PAPER))
    maps = Pair.of(both).maps("forecast", 1)
    assert [trace.xaxis for trace in named(maps, "Coal")] == ["x", "x2"]
    assert [trace.xaxis for trace in named(maps, "Gas")] == ["x2"]
    assert [len(trace.x) for trace in named(maps, "Spare capacity")] == [1, 2]
    for made, spare in (("coal 100", 100), ("coal 40", 160), ("gas 60", 20)):
        assert f"{made} MW<br>Spare capacity {spare} MW" in hover(maps)
    one = Pair.of(both).maps("forecast", 1, as_one=True)
    assert named(one, "Conventional: more flow") and not named(one, "Robust: more flow")
    assert "Conventional 100 MW<br>Robust 40 MW" in hover(one)
    assert "Bus Town</b><br>Robust: 60 MW more<br>Robust only: gas" in hover(one)


@pytest.mark.parametrize("ends", [("Mine", "Town"), ("Town", "Mine")])
def test_an_arrow_points_the_way_the_power_goes_whichever_way_the_line_is_listed(ends):
    units, lines = [Unit("coal", "Mine", 0, 200, 10)], [Line("link", *ends, 0.1, 200)]
    problem = pose(make_case(units, {"Town": [100]}, lines=lines), samples=0)
    both = judge_plans(problem, *[make_plan(problem, [[1]])] * 2)
    maps = Pair.of(both).maps("forecast", 1)
    arrow = next(trace for trace in maps.data if trace.marker.symbol == "arrow")
    town = bus_positions(problem.case)[[bus.id for bus in problem.case.buses].index("Town")]
    tail, head = np.linalg.norm(np.column_stack([arrow.x, arrow.y]) - town, axis=1)
    assert head < tail


def test_cost_bars_add_up_to_the_cost_worked_by_hand():
    figure = costs.cost_by_component(corridors().problem, sides(corridors()), "forecast")
    assert sum(trace.y[0] for trace in figure.data) == pytest.approx(2500)


def test_differences_are_drawn_as_runs_of_hours():
    case, plan = corridors().problem.case, corridors().robust.plan
    first, second = np.zeros((2, 5, len(case.units)), dtype=bool)
    first[0:3, 1], second[2:5, 1] = True, True
    figure = commitment_differences(case, replace(plan, on=first), replace(plan, on=second))
    spells = {trace.name: (list(trace.base), list(trace.x)) for trace in figure.data}
    assert spells == {
        "On in both": ([2.5], [1]),
        "Only conventional": ([0.5], [2]),
        "Only robust": ([3.5], [2]),
    }
