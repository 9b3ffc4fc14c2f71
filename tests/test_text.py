import pytest

from ruc_core import text


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (1587308.2, "1.59 M$"),
        (999_999, "1 M$"),
        (42_130, "42.1 k$"),
        (3820, "3,820 $"),
        (-2.5e9, "−2.5 G$"),
        (-1e-7, "0 $"),
    ],
)
def test_money_keeps_three_digits(value, expected):
    assert text.money(value) == expected


def test_a_currency_code_stands_apart_from_its_prefix():
    assert text.money(12.4e6, "RMB", signed=True) == "+12.4 M RMB"


def test_small_amounts_do_not_read_as_zero():
    assert (text.mwh(0.004), text.percent(0.04), text.mw(100)) == (
        "0.004 MWh",
        "0.04%",
        "100 MW",
    )


def test_hours_are_grouped_into_runs():
    assert text.steps([9, 1, 2, 3]) == "hours 1–3 and 9"
    assert text.steps([3]) == "hour 3"


def test_a_long_list_is_cut_short():
    assert text.listing(list("abcdef"), at_most=2) == "a, b and 4 more"
