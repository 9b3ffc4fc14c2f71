from urllib.parse import parse_qsl, urlsplit

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ruc_core.errors import InputError, RucError
from ruc_core.io.load import load_case
from ruc_ui.store.catalogue import case_names, delete_case, get_case, save_case
from ruc_ui.web.settings import NAMES, Settings


@given(
    st.fixed_dictionaries(
        {"case": st.sampled_from(["six-bus", "wind-swing"])},
        optional={
            "uncertainty": st.floats(0, 100),
            "reserve": st.integers(0, 100),
            "robust": st.sampled_from(["paper", "certified", "stochastic"]),
            "n_1": st.booleans(),
            "seed": st.integers(0, 2**32 - 1),
            "solver": st.sampled_from(["cbc", "highs"]),
        },
    )
)
def test_a_link_gives_back_the_same_settings(query):
    settings = Settings.parse(query)
    assert Settings.parse(dict(parse_qsl(urlsplit(settings.link()).query))) == settings


@given(st.dictionaries(st.sampled_from(NAMES), st.text() | st.floats() | st.lists(st.text())))
def test_anything_a_browser_sends_is_understood_or_refused_in_words(query):
    try:
        settings = Settings.parse({"case": "six-bus"} | query)
    except RucError as error:
        assert str(error)
    else:
        assert 0 <= settings.options.uncertainty <= 100


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ({"uncertainty": "130"}, "from 0 to 100"),
        ({"uncertainty": ["10", "20"]}, "given once"),
        ({"robust": "conventional"}, "robust method must be one of"),
        ({"date": "2020-01-01"}, "no dates"),
    ],
)
def test_a_bad_setting_is_named(query, said):
    with pytest.raises(InputError, match=said):
        Settings.parse({"case": "six-bus"} | query)


def test_settings_that_play_no_part_do_not_make_another_request():
    usual = Settings.parse({"case": "six-bus"})
    assert usual.changed(scenarios=3, coverage=50, uncertainty="30.0%").key == usual.key
    others = [{"uncertainty": 31}, {"n_1": True}, {"robust": "paper"}, {"seed": 1}, {"gap": 2}]
    assert len({usual.key, *(usual.changed(**each).key for each in others)}) == 6


@pytest.mark.parametrize(
    "path", ["cases/six-bus", "./six-bus", "../cases/six-bus", "/", "mine.zip"]
)
def test_a_case_is_never_read_from_a_path(path):
    save_case(load_case("wind-swing"), "mine")
    with pytest.raises(InputError, match="there is no case called"):
        get_case(path)


def test_saving_never_overwrites_a_case_or_leaves_the_data_folder(ruc_home):
    case = load_case("wind-swing")
    asked = ["six-bus", "My grid", "my grid", "../../up", "CON", "风电"]
    names = [save_case(case, name) for name in asked]
    assert names == ["six-bus-2", "my-grid", "my-grid-2", "up", "con-2", "风电"]
    assert {path.stem for path in (ruc_home / "cases").iterdir()} == set(names)
    assert get_case("up").units == case.units
    delete_case("up")
    assert "up" not in case_names()
    with pytest.raises(InputError, match="not one of your saved cases"):
        delete_case("six-bus")
