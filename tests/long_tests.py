"""The tests that `make test` leaves to `make test-long`, to keep CI within a quarter of an hour.

Each page keeps a journey in CI, and each comparison with brute force keeps a third of its grids.
"""

import os

# A test is long if its name begins with one of these.
LONG = (
    # In a browser
    "test_a_setting_is_solved_as_typed_or_refused",
    "test_the_tour_leads_from_stop_to_stop",
    "test_the_whole_trade_fills_in_after_a_solve",
    "test_an_approximate_import_shows_above_the_results_of_each_page",
    "test_settings_follow_the_user",
    "test_more_plans_join_the_same_page",
    "test_every_entry_outlasts_a_reload_and_back",
    "test_a_study_opens_after_its_run_and_its_case_are_deleted",
    "test_the_dark_theme_is_remembered",
    "test_dragging_a_farm_redispatches_both_plans",
    "test_on_a_phone_no_legend_covers_a_chart",
    "test_scenarios_are_downloaded_edited_and_uploaded",
    "test_a_bad_file_lists_its_faults_and_a_mended_one",
    "test_the_controls_follow_the_methods",
    "test_the_maps_fit_the_window",
    "test_with_a_history_it_is_backtested",
    "test_a_tie_is_settled_on_the_page",
    "test_a_phone_shows_the_answer_first",
    "test_a_dropped_commitment_stands_beside_ours",
    "test_tables_are_edited_in_place",
    "test_a_solve_cancelled_while_it_is_judged",
    # Elsewhere
    "test_a_random_network_reaches_pypsas_optimum",
    "test_the_calling_rule_serves_every_vertex_trajectory",
    "test_a_live_day_obeys_every_unit_rule",
    "test_damaged_tables",
    "test_swapping_the_farms_of_six_bus",
    "test_a_killed_server_stops_its_jobs",
    "test_the_scan_of_reserves_agrees_with_the_finding",
    "test_a_study_is_solved_again_once_the_source_has_changed",
    "test_coverage_is_met_within_5_points_on_later_days",
)
_GRIDS_FOR_EACH_IN_CI = 3
_FEW_GRIDS = 4  # a test with fewer keeps them all


def long_among(items):
    """Those that are named above, and two in three of a brute-force test's grids."""
    yield from (item for item in items if item.name.startswith(LONG))
    if "RUC_SEEDS" in os.environ:  # whoever names the grids wants them all
        return
    grids = {}
    for item in items:
        if item.path.parent.name == "brute_force" and "seed" in _parameters(item):
            test = grids.setdefault((item.path, item.originalname), {})
            test.setdefault(_parameters(item)["seed"], []).append(item)
    for by_seed in grids.values():
        for place, of_one_grid in enumerate(by_seed.values()):
            if len(by_seed) >= _FEW_GRIDS and place % _GRIDS_FOR_EACH_IN_CI:
                yield from of_one_grid


def _parameters(item):
    return item.callspec.params if hasattr(item, "callspec") else {}
