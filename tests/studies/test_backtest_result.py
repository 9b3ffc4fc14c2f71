import json
from dataclasses import replace

import pytest

from ruc_core.errors import InputError
from tests.studies.made_up import made_up

THREE_WEEKS = made_up(
    {
        "conventional:0": [150] * 21,
        "conventional:10": [100] * 21,
        "certified:30": [99] * 7 + [98] * 7 + [97] * 7,
        "foresight": [90] * 21,
    }
)


def test_the_interval_treats_weeks_not_days_as_independent():
    # The weeks differ by −7, −14 and −21: a standard error of 7/√3, and t is 4.303 for 2 degrees.
    half = 3 * 4.3027 * 7 / 3**0.5
    row = THREE_WEEKS.differences().loc["certified:30"]
    assert row["baseline"] == "conventional:10"
    ends = row[["cost_low", "cost", "cost_high"]].tolist()
    assert ends == pytest.approx([-42 - half, -42, -42 + half], abs=0.01)
    assert row["cost_percent_high"] == pytest.approx((-42 + half) / 21, abs=0.01)


def test_pairing_removes_what_the_policies_share():
    swings = [100] * 7 + [900] * 7
    result = made_up({"conventional:0": swings, "paper:30": [cost - 1 for cost in swings]})
    found = result.difference("paper:30", "conventional:0")
    assert (found.low, found.high) == pytest.approx((-14, -14))


def test_the_headline_names_the_best_rival_and_admits_doubt_and_never_credits_foresight():
    assert THREE_WEEKS.headline() == (
        "Over 21 days, certified:30 cost the same as conventional:10, the best conventional "
        "policy in hindsight, to within the solver's 2.5% mean gap, with 0 MWh of violation "
        "against 0 MWh. The 95% interval is −4.5% to +0.48%, so the difference may be chance."
    )


def test_the_headline_says_when_the_robust_policy_loses():
    said = made_up({"certified:30": [110], "conventional:5": [100]}).headline()
    assert "certified:30 cost 10% more than conventional:5," in said
    assert "too few days" in said


def test_repricing_scales_only_the_penalties_and_can_change_the_ranking():
    result = made_up({"conventional:0": [100], "paper:30": [140]}, {"conventional:0": [3]})
    assert result.repriced().to_numpy().tolist() == [[110, 130, 190], [140, 140, 140]]
    assert "190.00 (#2)" in result.to_text()
    assert "reprices the same plans" in result.to_text()


def test_plans_that_missed_their_gap_are_reported():
    said = made_up({"paper:30": [1, 2]}, status="time_limit").to_text()
    assert "2 of the 2 plans stopped short of the gap asked for; the widest gap was 2.5%" in said


def test_a_backtest_with_no_finished_day_can_still_be_printed():
    nothing = made_up({"conventional:0": [], "paper:30": []})
    assert "No day has been finished" in nothing.to_text()
    assert json.loads(json.dumps(nothing.to_dict(), allow_nan=False))["policies"] == {}


def test_an_unknown_baseline_is_refused():
    with pytest.raises(InputError, match="'paper:1' is not one of"):
        THREE_WEEKS.differences("paper:1")


def test_a_store_left_short_is_charged_only_where_no_day_follows_to_refill_it():
    result = made_up({"conventional:0": [100] * 3})
    result = replace(result, rows=[row | {"store_short_cost": 7.0} for row in result.rows])
    assert result.daily()["total_cost"].tolist() == [100, 100, 107]
