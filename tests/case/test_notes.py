"""What the program does about a note follows from its type, wherever the case has been kept."""

import copy
import pickle
from dataclasses import replace

import pytest

from ruc_core.case import NO_WASTE, Note, NoteType, case_digest
from ruc_core.io import TableEdit, edit_tables, load_case, write_case
from ruc_ui.store import codec
from tests.io.native.folders import copy_of

WASTE = NoteType.SOURCE_STORES_MAY_WASTE
NOTES = ("A remark.", Note("In other words.", WASTE))


def as_a_run_keeps_it(case, folder):
    (folder / "case.npz").write_bytes(codec.dumps(case))
    return codec.load(folder / "case.npz", "It")


@pytest.mark.parametrize(
    "kept",
    [
        lambda case, folder: load_case(write_case(case, folder / "case.xlsx")),
        lambda case, folder: load_case(
            write_case(case, copy_of(folder, notes="note\nA remark.\n"))
        ),
        lambda case, _: edit_tables(case, [TableEdit("type", "units", 0, "no_load_cost", "1")]),
        lambda case, _: pickle.loads(pickle.dumps(copy.deepcopy(case))),
        as_a_run_keeps_it,
    ],
    ids=["workbook", "saved over", "edited", "sent to a worker", "run"],
)
def test_a_note_keeps_its_type_whatever_its_words(kept, tmp_path):
    case = replace(load_case("two-corridors"), notes=NOTES)
    assert kept(case, tmp_path).noted(WASTE) == ["In other words."]


@pytest.mark.parametrize(("note", "version"), [(NO_WASTE, 1), (NOTES[1], 3)])
def test_a_type_leaves_the_digest_and_the_oldest_version_that_can_hold_it(note, version, tmp_path):
    plain = load_case("two-corridors")
    folder = write_case(case := replace(plain, notes=(note,)), tmp_path / "case")
    assert case_digest(case) == case_digest(plain)
    assert f"format_version,{version}" in (folder / "settings.csv").read_text()


def test_notes_of_an_earlier_release_keep_their_effect_and_those_of_a_later_one_open(tmp_path):
    old = "Storage cannot waste a surplus by charging and discharging at once, as the source's can."
    case = load_case(copy_of(tmp_path, notes=f'note,note_type\n"{old}",\nNew.,not_known_yet\n'))
    assert (case.noted(WASTE), case.notes[1]) == ([old], "New.")
