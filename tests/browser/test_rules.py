from dataclasses import replace

from pytest import approx

from ruc_core.io.load import load_case
from ruc_ui.store.catalogue import save_case
from ruc_ui.web.explore import ids
from tests.rules.grids import with_constraint

RULES = f"#{ids.RULES}"


def test_schedule_shows_a_rule_explains_a_unit_by_it_and_prices_it(site, solved):
    site.open(solved(case="lost-unit", uncertainty=50, gap=0, samples=0).link("/schedule"))
    # Both plans run the same units, so the page opens on one that both run.
    assert "is needed to keep a rule" in site.text(f"#{ids.ROLE}")
    assert "the largest infeed, within 10 min, that the lines can deliver" in site.text(RULES)

    def margins():
        return [trace["y"][0] for trace in site.figure(RULES)["data"]]

    # Town's units hold 90 MW against the steam unit's 70, and 8 MW less at the worst wind.
    assert margins() == approx([20, 20])
    site.choose(f"#{ids.SCHEDULE_WIND}", "worst_for_robust")
    site.until(lambda: margins() == approx([12, 12]))

    site.press("What does it cost?")
    site.wait_for_text("Without it, the robust plan costs 16.4% less (800 $).", RULES)
    site.assert_clean()
    site.assert_fits_a_phone()
    site.driver.refresh()
    site.wait_for_text("Without it, the conventional plan costs 18.2% less (800 $).", RULES)


def test_stress_test_names_an_unmet_rule_and_a_reserve_that_cannot_be_delivered(site, solved):
    case = load_case("lost-unit")
    case = replace(case, reserves=(replace(case.reserves[0], deliverable=False),))
    case = with_constraint(case, "Two steam sets", [("Steam", "on")], min=2)
    settings = solved(case=save_case(case, "sized-only"), uncertainty=50, gap=0, samples=0)
    site.open(settings.link("/stress") + "&units=2")
    assert "large enough, but cannot be delivered" in site.text(f"#{ids.ANSWER}")
    assert "“Two steam sets” is missed by 1 in hour 1. No plan avoids" in site.text(".ruc-notice")
    assert "hour 1\tthe constraint “Two steam sets”" in site.text(f"#{ids.VIOLATIONS}")
    site.assert_clean()
