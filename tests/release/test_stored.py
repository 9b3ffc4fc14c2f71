"""What a release wrote to disk opens with the numbers that it had."""

import json
import shutil

import pytest

import ruc_core
from tests.release import observe
from tests.release.observe import differences, page
from tests.release.releases import FIRST, RELEASES, each_recorded

CASES = [
    (each, name, file) for each in RELEASES for name in each.cases for file in each.cases[name]
]


def contents(folder, pattern):
    files = {path: path.read_bytes() for path in folder.glob(pattern)}
    assert files
    return files


def changed(files):
    return [path.name for path, content in files.items() if path.read_bytes() != content]


def controls(tree):
    """The name and value of each control of a study's form."""
    if isinstance(tree, dict) and isinstance(tree.get("id"), dict) and "study" in tree["id"]:
        yield tree["id"]["field"], tree["value"]
    elif isinstance(tree, dict | list):
        for branch in tree.values() if isinstance(tree, dict) else tree:
            yield from controls(branch)


def asked(shown, release):
    """What the controls ask for, as the release saved it. The first had lists in text boxes."""
    if "policies" in shown:
        return shown | {"policies": "\n".join(shown["policies"])}
    if release is not FIRST:
        return {name: str(value) for name, value in shown.items()}

    def listed(name):
        first, last, step = (int(shown[f"{name}_{end}"]) for end in ("from", "to", "step"))
        return ", ".join(map(str, range(first, last + 1, step)))

    return {"levels": listed("uncertainty"), "wind_reserves": listed("wind_reserve")}


@pytest.mark.parametrize(("release", "name", "file"), CASES, ids=str)
def test_a_saved_case_opens_whole(release, name, file):
    assert differences(release.expected(name), ruc_core.load_case(release.stored / file)) == []


@pytest.mark.parametrize(("release", "name"), each_recorded("runs"), ids=str)
def test_a_saved_run_opens_with_its_numbers_and_is_left_unharmed(client, old_home, release, name):
    run, files = release.expected("runs")[name], contents(old_home, "runs/**/*.npz")
    assert differences(run["tables"], observe.run_tables(client, run["id"]), tolerance=1e-6) == []
    assert run["id"] in page(client, f"/schedule?run={run['id']}")
    assert changed(files) == []


@pytest.mark.parametrize("release", RELEASES, ids=str)
@pytest.mark.parametrize("index", ["kept", "lost"])
def test_every_saved_run_is_listed_by_its_name(client, old_home, release, index):
    if index == "lost":
        (old_home / "runs" / "index.sqlite").unlink()
    listing = page(client, "/runs?case=town")
    assert [name for name in release.expected("runs") if f"Run {name} é" not in listing] == []
    assert list(old_home.rglob("*.damaged")) == []


@pytest.mark.parametrize(("release", "name"), each_recorded("studies"), ids=str)
def test_a_saved_study_opens_from_its_link_with_its_numbers(client, release, name):
    study = release.expected("studies")[name]
    content = page(client, study["link"])
    file = f"{observe.page_of(study['link'])}-{study['key']}.json"
    saved = json.loads((release.stored / "home" / "studies" / file).read_bytes())
    assert study["key"] in content
    assert asked(dict(controls(json.loads(content))), release).items() >= saved["form"].items()
    found = observe.study_table(client, study["link"])
    assert differences(study["table"], found, tolerance=1e-6) == []
    if "figures" in study:  # a backtest, which still replays its days
        assert observe.replayed_day(client, study["key"]) >= study["figures"] > 0


@pytest.mark.parametrize("release", RELEASES, ids=str)
def test_a_folder_of_study_records_is_accepted_and_left_unharmed(release, tmp_path):
    """Whether a record is used again or solved anew is not promised."""
    folder = shutil.copytree(release.stored / "records", tmp_path / "records")
    files = contents(folder, "*.json")
    found = observe.study_numbers(folder)
    assert differences(FIRST.expected("numbers")["studies"], found, tolerance=1e-6) == []
    assert changed(files) == []
