from ruc_ui.web.compare import ids


def test_a_dropped_commitment_stands_beside_ours_until_it_is_removed(site, solved, tmp_path):
    def drop(name, text):
        (path := tmp_path / name).write_text(text)
        site.find_element(f"#{ids.UPLOAD} input").send_keys(str(path))

    site.open(solved(case="wind-swing", uncertainty=50, samples=2).link())
    site.wait_for_text("In full")
    site.script("document.querySelector('.compare-own').closest('details').open = true")
    drop("bad.csv", "hour,Coal,Gas\n1,1,0\n2,1,maybe\n")
    site.wait_for_text("bad.csv, row 3, column Gas")
    drop("mine.csv", "hour,Coal,Gas\n1,1,0\n2,1,0\n")
    site.wait_for_text("Mine plan: your own commitment")
    site.wait_for_text("It was made elsewhere")
    assert not site.accessibility_faults()
    site.driver.refresh()
    site.wait_for_text("Your own: mine")
    site.press("Remove")
    site.until(lambda: "own=" not in site.driver.current_url and "Mine" not in site.text())
