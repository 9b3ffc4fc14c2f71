import re
from dataclasses import replace

from benchmarks import backtest_study, paper_tables
from benchmarks.paper_findings import Holds, Results, findings
from ruc_core.io.native.write import write_case
from ruc_core.runtime.records import read_versioned
from ruc_ui.store.published import published, read_published
from tests.studies.made_up import made_up
from tests.studies.tiny import BASE, PEAK, spells, town

QUICK = ["--workers", "1", "--solver", "highs", "--gap", "0"]


def row(costs, penalties=(0, 0, 0), objective=100, gap=0.1, on="10", startup=1):
    sampled = {"total_cost": costs, "penalty_cost": penalties, "violation_mwh": penalties}
    plan = {"objective": objective, "bound": objective - gap, "startup_cost": startup}
    return {**plan, "on": [on], "sampled": sampled}


LIKE_THE_PAPER = Results(
    {
        10: row([99, 100, 101]),
        30: row([99, 100, 101], startup=2),
        35: row([], objective=102, on="11"),
    },
    {10: row([99.1, 100.1, 101.1]), 30: row([100, 101.1, 102.2], [1, 1.1, 1.2])},
)


def verdicts(results):
    return [holds for _, holds, _ in findings(results)]


def test_every_finding_holds_on_results_like_the_papers():
    assert set(verdicts(LIKE_THE_PAPER)) == {Holds.YES}


def test_no_finding_holds_on_the_opposite_results():
    dear = row([110, 111, 112], [1, 1, 1])
    plain = row([100, 101, 102])
    results = Results({10: dear, 30: dear, 35: row([], objective=90)}, {10: plain, 30: plain})
    assert set(verdicts(results)) == {Holds.NO}


def test_a_rise_within_the_gap_and_a_saving_within_the_noise_are_undecided():
    robust = {**LIKE_THE_PAPER.robust, 35: row([], objective=102, gap=3), 30: row([80, 110, 101])}
    found = verdicts(replace(LIKE_THE_PAPER, robust=robust))
    assert (found[0], found[4]) == (Holds.UNCLEAR, Holds.UNCLEAR)


def test_the_papers_tables_are_printed_and_stored(tmp_path, capsys):
    write_case(town(1, load=100), tmp_path / "town")
    given = ["--case", str(tmp_path / "town"), "--output", str(tmp_path / "tables.json")]
    paper_tables.main([*given, "--days", "--samples", "3", *QUICK])
    (section,) = read_versioned(tmp_path / "tables.json")["sections"]
    # The lowest wind is 40 × (1 − 0.8 × level), and Base makes up the rest at 10 a MWh.
    levels = section["tables"][2]["rows"]
    assert [levels[0][:3], levels[-1][:3]] == [["±10%", "15.17", "0%"], ["±35%", "17.09", "+12.7%"]]
    assert "### Town (synthetic), 2021-03-01" in capsys.readouterr().out


def test_the_hedged_plan_is_set_against_the_cheapest_rival_whichever_wins():
    costs = {"conventional:0": [200], "derated:q30": [100], "hedged:learned98": [110]}
    result = made_up(costs | {"certified:learned98": [220]})
    first, second = backtest_study.hedged_against_others(result)
    assert first.startswith("Against derated:q30, hedged:learned98 changes cost by +10%")
    assert second.startswith("Against certified:learned98, hedged:learned98 changes cost by −50%")


def test_tuning_names_each_methods_cheapest_and_only_the_live_world_starts_units(tmp_path, capsys):
    units = (BASE, replace(PEAK, quick_start=True))
    write_case(town(actual=spells(2, 40, h30_32=20), units=units), tmp_path / "town")
    given = ["--case", str(tmp_path / "town"), "--months", "3", "--days", "2"]
    given += ["--worlds", "live", "no-start"]
    backtest_study.main(["tune", *given, "--policy", "derated:0", "derated:50", *QUICK])
    rows = [line.replace(" ", "").split("|") for line in capsys.readouterr().out.splitlines()]
    found = [(row[1], row[3], row[4]) for row in rows if row[1:] and "derated" in row[1]]
    assert found == [
        ("derated:0", "0", "chosen"),  # live, where both come to the same day
        ("derated:50", "0", ""),
        ("derated:0", "27.8", ""),  # two hours of 10 MW unserved, and of the 3.9 MW reserve
        ("derated:50", "0", "chosen"),
    ]


def test_publishing_stores_one_world_and_writes_its_table_from_what_was_stored(tmp_path):
    write_case(town(9, actual=spells(9, 40, h198_200=20)), tmp_path / "town")
    page, stored = tmp_path / "page.md", tmp_path / "study.json"
    page.write_text(before := backtest_study.DOC_PAGE.read_text("utf-8"), "utf-8")
    given = ["--case", str(tmp_path / "town"), "--months", "3", "--days", "2", *QUICK]
    given += ["--policy", "derated:50", "--output", str(stored), "--docs", str(page)]
    backtest_study.main(["report", "--publish", "--worlds", "no-start", *given])
    (world,) = read_published(stored).values()
    # Peak starts once and idles for 48 h. In two hours it makes 10 MW, and Base 100 instead of 90.
    cost = 100 + 48 * (20 + 900) + 2 * (100 + 300)
    assert world.result.summary().at["derated:50", "total_cost"] == cost
    assert world.command.endswith("--policy derated:50 --months 3 --days 2 --gap 0 --solver highs")
    first, second = page.read_text("utf-8").split("<!-- study: no-start -->")
    assert before.startswith(first)
    assert f"|derated:50|{cost / 1e6:.2f}|" in second.replace(" ", "")
    assert "## How the settings were chosen" in second


def test_the_manual_and_the_backtest_page_publish_the_same_study():
    page = backtest_study.DOC_PAGE.read_text("utf-8")
    assert {*published()} == {name for name, world in backtest_study.WORLDS.items() if world.case}
    remade = backtest_study.with_findings(page, published())
    assert remade == page, "run: python -m benchmarks.backtest_study docs"
    commands = re.findall(r"Made on \S+ by `(.*?)`", page)
    assert sorted(commands) == sorted(it.command for it in published().values())
