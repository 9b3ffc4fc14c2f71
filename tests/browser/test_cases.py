"""The Cases page, as a user drives it."""

from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

from ruc_core.case import Unit
from ruc_core.case.digest import case_digest
from ruc_core.case.edit import rename
from ruc_core.io.load import load_case
from ruc_core.io.native.write import write_case
from ruc_ui.store.catalogue import get_case, save_case, saved_cases
from ruc_ui.web.cases import ids
from ruc_ui.web.settings import Settings
from tests.browser.driver import selector
from tests.browser.studies import click_mark
from tests.daily.grids import town
from tests.io.samples import branch, bus, matpower_text

PAGE = "/cases?case=six-bus"
CHAIN = range(1, 17)  # too many buses for a map to name
CHAIN_LINES = [branch(at - 1, at) for at in CHAIN[1:]]
FLEET = tuple(Unit(name, "Town", 0, 100, 20) for name in "ABCDEF")
HOLD_TIMERS = """
const held = [], timer = setTimeout;
window.setTimeout = (...call) => -held.push(call);
window.release = () => new Promise((done) => {
    window.setTimeout = timer;
    for (const call of held) timer(...call);
    timer(done, 100);
});
"""


# Answers from the server wait until `answer()`, as on a slow line.
HOLD_ANSWERS = """
const fetchNow = fetch;
const held = new Promise((go) => { window.answer = () => { window.fetch = fetchNow; go(); }; });
window.fetch = (...request) => held.then(() => fetchNow(...request));
"""


def upload(site, zone, path):
    chooser = site.wait_for_element(f"{selector(zone)} input[type=file]")
    site.script("arguments[0].value = ''", chooser)  # Selenium would add to the last choice
    chooser.send_keys(str(path))


def fill(site, id, text):
    box = site.wait_for_element(selector(id))
    box.send_keys(Keys.END, *[Keys.BACKSPACE] * 40, str(text), Keys.TAB)


def change(site, kind, pick=None, **numbers):
    site.choose(f"#{ids.EDIT_KIND}", kind)
    site.settle()
    if pick:
        site.click(f"#{ids.EDIT_FORM} .dash-dropdown")
        options = site.until(lambda: site.find_elements("[role=option]"))
        next(option for option in options if option.text.startswith(pick)).click()
    for name, value in numbers.items():
        fill(site, ids.edit_field(name), value)
    site.settle()
    site.press("Apply")
    site.settle()


def cell(row, position):
    return f"#{ids.GRID} [row-index='{row}'] [col-id='{position}']"


def type_over(site, row, position, *keys):
    site.click(cell(row, position))
    ActionChains(site.driver).send_keys(*keys, Keys.ENTER).perform()


def show(site, table, word):
    site.click(f"#{ids.TABLE_CHOICE} input[value={table}]")
    site.wait_for_text(word, f"#{ids.TABLE}")
    site.settle()


def test_tables_are_edited_in_place_and_a_bad_value_loses_nothing(site):
    case = load_case("six-bus")
    site.open(PAGE)
    type_over(site, 0, 3, "333")
    type_over(site, 1, 3, "<b>lots")
    site.wait_for_text("'<b>lots' is not a number", f"#{ids.TABLE_FAULTS}")
    site.wait_for_text("<b>lots", cell(1, 3) + ".ruc-fault")
    site.wait_for_text(f"max_mw of unit {case.units[0].id}", f"#{ids.EDIT_LIST}")
    assert not site.find_element(f"#{ids.EDIT_SAVE}").is_enabled()
    site.assert_clean()
    site.click(f"#{ids.TABLE_UNDO}")
    site.until(lambda: site.text(cell(1, 3)) == f"{case.units[1].max_mw:g}")

    site.click(cell(1, 0))
    site.click(f"#{ids.ROW_REMOVE}")
    site.wait_for_text(case.units[2].id, cell(1, 0))
    site.click(f"#{ids.ROW_ADD}")
    site.wait_for_text("needs a value", f"#{ids.TABLE_FAULTS}")
    new = [key for text in ("Peaker", case.buses[0].id, "0", "40") for key in (text, Keys.TAB)]
    type_over(site, len(case.units) - 1, 0, *new, "95,5")
    site.wait_for_text("Added unit Peaker", f"#{ids.EDIT_LIST}")
    show(site, "wind", case.farms[0].id)
    type_over(site, 2, 1, "7")
    site.wait_for_text("to 7.", f"#{ids.EDIT_LIST}")
    site.assert_clean()

    fill(site, ids.EDIT_NAME, "Typed over")
    site.press("Save")
    site.until(lambda: "typed-over" in saved_cases())
    units = (saved := get_case("typed-over")).units
    assert [unit.id for unit in units[:2]] == [case.units[0].id, case.units[2].id]
    assert (units[0].max_mw, units[-1].max_mw, units[-1].marginal_cost) == (333, 40, 95.5)
    assert saved.series.wind_mw[2, 0] == 7


def test_no_key_is_lost_while_the_page_is_too_busy_to_run_its_timers(site):
    site.open(PAGE)
    site.click(cell(0, 3))
    site.script(HOLD_TIMERS)
    ActionChains(site.driver).send_keys("333", Keys.TAB, "4").perform()
    site.script("return release()")
    ActionChains(site.driver).send_keys("2", Keys.ENTER).perform()
    site.wait_for_text("to 333.", f"#{ids.EDIT_LIST}")
    site.wait_for_text("to 42.", f"#{ids.EDIT_LIST}")


def keys(site, *pressed):
    ActionChains(site.driver).send_keys(*pressed).perform()


def test_an_edit_made_before_a_removal_shows_lands_on_the_unit_that_was_clicked(site):
    site.open(f"/cases?case={save_case(town(units=FLEET), 'fleet')}")
    changes = f"#{ids.EDIT_LIST}"

    def remove_the_first_unit():
        site.settle()
        site.script(HOLD_ANSWERS)
        site.click(cell(0, 0))
        site.click(f"#{ids.ROW_REMOVE}")

    def answer(first_unit):
        site.script("answer()")
        site.until(lambda: site.text(cell(0, 0)) == first_unit)
        site.settle()

    remove_the_first_unit()
    type_over(site, 2, 3, "301")
    answer("B")
    site.wait_for_text("max_mw of unit C from 100 to 301", changes)

    remove_the_first_unit()  # and now the answer comes while the cell is being typed in
    site.click(cell(2, 3))
    keys(site, "30")
    answer("C")
    keys(site, "2", Keys.ENTER)
    site.wait_for_text("max_mw of unit D from 100 to 302", changes)

    remove_the_first_unit()  # and now between the click and the first key
    site.click(cell(2, 3))
    answer("D")
    keys(site, "303", Keys.ENTER)
    site.wait_for_text("max_mw of unit E from 100 to 303", changes)


def test_unsaved_edits_outlast_leaving_and_stay_with_their_case(site):
    name, changes = save_case(town(), "left"), f"#{ids.EDIT_LIST}"
    site.open(f"/cases?case={name}")
    type_over(site, 0, 3, "111")
    site.wait_for_text("to 111", changes)
    site.press("Method")
    site.wait_for_text("What do these words mean")
    site.driver.back()
    site.wait_for_text("to 111", changes)
    site.open(f"/cases?case={save_case(town(), 'right')}")
    assert "No changes yet" in site.text(changes)
    site.script("sessionStorage.clear()")  # as in a new tab
    site.open(f"/cases?case={name}")
    site.wait_for_text("111", cell(0, 3))

    fill(site, ids.EDIT_NAME, "Западная сеть")
    site.settle()
    site.press("Save")
    site.wait_for_text("Западная сеть has")
    assert get_case("западная-сеть").units[0].max_mw == 111
    site.settle()
    site.click(f"#{ids.EXPORT_ZIP}")
    assert load_case(site.downloaded("западная-сеть.zip")).name == "Западная сеть"
    site.open(f"/cases?case={name}")
    assert "No changes yet" in site.text(changes)


def test_a_column_is_pasted_as_one_change_and_leaves_a_half_filled_form_alone(site):
    site.open(f"/cases?case={save_case(town(units=FLEET), 'pasted')}")
    fill(site, ids.edit_field("mw"), "77")
    site.click(f"#{ids.EDIT_FORM} .dash-dropdown")
    site.click("[role=option]")

    def column():
        return [site.text(cell(row, 3)) for row in range(len(FLEET))]

    site.click(cell(3, 3))
    site.paste("1\r\n2\r\n3\r\n4\r\n")
    site.wait_for_text("it has 4 rows, and the table has room for 3", "#toast")
    site.click(cell(1, 3))
    site.paste("max_mw\r\n120\r\n130,5\r\n140\r\n")
    site.until(lambda: column() == ["100", "120", "130.5", "140", "100", "100"])
    site.settle()
    assert site.find_element(selector(ids.edit_field("mw"))).get_attribute("value") == "77"
    site.press("Apply")
    site.wait_for_text("77 MW", f"#{ids.HEADLINE}")
    for _ in range(2):
        site.click(f"#{ids.TABLE_UNDO}")
    site.until(lambda: column() == ["100"] * 6)


def test_a_workbook_is_uploaded_edited_and_solved(site, tmp_path):
    (tmp_path / "grid.m").write_text(matpower_text(branches=[branch(1, 2, rate=60)]))
    write_case(rename(load_case(tmp_path / "grid.m"), "<b>Two towns</b>"), tmp_path / "mine.xlsx")
    site.open(PAGE)
    upload(site, ids.UPLOAD, tmp_path / "mine.xlsx")
    site.wait_for_text("mine.xlsx passes every check")
    assert "b-two-towns-b" not in saved_cases()
    site.press("Save to my cases")
    site.wait_for_text("<b>Two towns</b> has 2 units for a peak of 100 MW")

    show(site, "lines", "reactance")
    type_over(site, 0, 4, "80")
    site.wait_for_text("from 60 to 80", f"#{ids.EDIT_LIST}")
    change(site, "load", percent=-5)
    assert "above 0" in site.text(f"#{ids.EDIT_FAULT}")
    change(site, "load", percent=150)
    change(site, "battery", "2")
    site.wait_for_text("1 store, 200 MWh", f"#{ids.HEADLINE}")
    fill(site, ids.EDIT_NAME, "Bigger line")
    site.press("Save and compare")

    site.until(lambda: "/?case=bigger-line" in site.driver.current_url)
    comparison = site.until(Settings.parse({"case": "bigger-line"}).comparison)
    assert comparison.conventional.plan.objective == 80 * 10 + 70 * 30
    site.wait_for_text("2,900 $")
    assert get_case("b-two-towns-b").lines[0].limit_mw == 60


def test_a_bad_file_lists_its_faults_and_a_mended_one_becomes_a_study(site, tmp_path):
    path, before = tmp_path / "feeder.m", saved_cases()
    path.write_text(matpower_text(branches=[branch(1, 2, x=0)]))
    site.open(PAGE)
    upload(site, ids.UPLOAD, path)
    site.wait_for_text("line 13: branch 1-2 has zero reactance")
    assert not site.find_element(f"#{ids.IMPORT_SAVE}").is_enabled()

    path.write_text(matpower_text())
    upload(site, ids.UPLOAD, path)
    site.wait_for_text("feeder.m passes every check")
    site.settle()
    click_mark(site, f"#{ids.IMPORT_MAP} .scatterlayer .trace:has(text) .point:last-of-type")
    site.wait_for_text("Wind 2 (", f"#{ids.IMPORT_RESULT}")
    site.assert_fits_a_phone()
    fill(site, ids.LOAD_SHAPE, "typical")
    fill(site, ids.WIND_FARMS, "2:40")
    site.wait_for_text("Wind 2 (40 MW)", f"#{ids.IMPORT_RESULT}")
    (past := tmp_path / "past.csv").write_text(
        "time,Wind intraday,Wind actual\n2030-01-01 00:00,20,10\n2030-01-01 01:00,20,30\n"
    )
    upload(site, ids.history("upload", "import"), past)
    site.wait_for_text("No forecast of wind is for the day ahead")
    site.assert_clean()
    site.choose(selector(ids.history_answer("wind forecast", "import")), "Wind intraday")
    site.wait_for_text("Wind history from past.csv: 2 hours")
    assert "Synthetic data" in site.text(f"#{ids.IMPORT_RESULT}")
    site.assert_clean()

    path.write_text(matpower_text(buses=[bus(at, 5) for at in CHAIN], branches=CHAIN_LINES))
    upload(site, ids.UPLOAD, path)
    numbers = f"#{ids.IMPORT_MAP} .cases-numbers span"
    site.until(lambda: {each.text for each in site.find_elements(numbers)} == {*map(str, CHAIN)})
    site.press("Discard")
    site.wait_for_element(f"#{ids.CURRENT}:not([hidden])")
    assert saved_cases() == before


def test_a_case_is_browsed_downloaded_and_deleted(site):
    case = load_case("six-bus")
    name = save_case(case, "spare")
    site.open(f"/cases?case={name}")
    site.wait_for_text(case.units[0].id, f"#{ids.TABLE}")
    change(site, "load", percent=150)
    site.click(f"#{ids.SHELF} a[href$=wind-swing]")
    site.wait_for_text("Wind swing has")
    site.wait_for_text("No changes yet")
    site.click(f"#{ids.SHELF} a[href$=spare]")
    site.wait_for_text("Edited copy, not saved")
    site.click(f"#{ids.EDIT_DISCARD}")
    site.accept_dialog()
    site.wait_for_text("No changes yet")
    site.click(f"#{ids.EXPORT_WORKBOOK}")
    assert case_digest(load_case(site.downloaded("spare.xlsx"))) == case_digest(case)
    site.click(f"#{ids.TEMPLATE}")
    assert load_case(site.downloaded("case-template.xlsx")).units
    site.assert_clean()
    site.click(f"#{ids.DELETE}")
    site.until(lambda: site.driver.switch_to.alert).accept()
    site.until(lambda: name not in saved_cases())
