import json
import os
import subprocess
import sys
import tracemalloc
from collections import deque
from functools import partial
from pathlib import Path

import psutil
import pytest

from ruc_core.errors import InputError, SolverError
from ruc_core.planning.progress import Watcher
from ruc_core.runtime.execution import Execution, execute, time_left
from ruc_core.runtime.pools import ProcessPool
from tests.runtime import works
from tests.runtime.works import counting, single, workload
from tests.studies.tiny import town

CASE = town()


def totals(answers):
    return [answer["total"] for answer in answers]


def count_to(length, folder, watcher=None, **more):
    answers, stages = [], []
    watcher = watcher or Watcher(on_progress=lambda progress: stages.append(progress.stage))
    chain = counting(1, length, answers)
    execute(CASE, workload(chain, total=length), Execution(1, folder=folder, **more), watcher)
    return answers, stages


def test_chains_run_in_order_in_other_processes_that_hold_the_case():
    ones, tens = [], []
    chains = workload(counting(1, 3, ones), counting(10, 3, tens), total=6)
    assert execute(CASE, chains, Execution(workers=2), Watcher())
    assert (totals(ones), totals(tens)) == ([1, 2, 3], [10, 20, 30])
    assert all(each["pid"] != os.getpid() and each["case"] == "Town" for each in ones + tens)


def test_a_worker_that_has_grown_is_replaced_without_a_warning(recwarn):
    pool = ProcessPool(CASE, workers=1)
    tasks = [pool.submit(works.seem_swollen) for _ in range(3)]
    first, _, last = (task.result(60)["pid"] for task in tasks)
    pool.close(tasks)
    assert first != last and not recwarn.list


def test_chains_advance_together():
    answers = []
    chains = workload(counting(1, 2, answers), counting(10, 2, answers))
    execute(CASE, chains, Execution(workers=1), Watcher())
    assert totals(answers) == [1, 10, 2, 20]


def test_the_same_question_is_worked_out_once():
    calls, answers = [], []

    def work(case, watcher):
        calls.append(1)
        return {"total": 7}

    chains = workload(single("same", work, answers), single("same", work, answers))
    execute(CASE, chains, Execution(workers=1), Watcher())
    assert (len(calls), totals(answers)) == (1, [7, 7])


def test_a_cancelled_study_resumes_without_redoing_finished_tasks(tmp_path):
    stop = Watcher(cancelled=lambda: len(list(tmp_path.glob("*.json"))) >= 2)
    assert totals(count_to(5, tmp_path, stop)[0]) == [1, 2]
    answers, stages = count_to(5, tmp_path)
    assert totals(answers) == [1, 2, 3, 4, 5]
    assert stages[0] == "2 of 5 sums (2 from earlier runs)"
    assert stages[1].startswith("3 of 5 sums (2 from earlier runs), about ")


def test_fresh_ignores_the_records(tmp_path):
    count_to(2, tmp_path)
    assert count_to(2, tmp_path, fresh=True)[1][-1] == "2 of 2 sums"


@pytest.mark.parametrize(
    "damage",
    [lambda text: text[:30], lambda _: "[]", lambda text: text.replace('"total": 1', '"total": 9')],
)
def test_a_damaged_record_is_worked_out_again(tmp_path, damage):
    count_to(1, tmp_path)
    (record,) = tmp_path.iterdir()
    record.write_text(damage(record.read_text()))
    assert totals(count_to(1, tmp_path)[0]) == [1]


def test_a_record_from_a_newer_release_is_refused(tmp_path):
    count_to(1, tmp_path)
    (record,) = tmp_path.iterdir()
    record.write_text(json.dumps({"format_version": 2}))
    with pytest.raises(InputError, match="format version 2"):
        count_to(1, tmp_path)


def test_a_folder_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=r"cannot write to .*file"):
        count_to(1, tmp_path / "file")


def test_memory_does_not_grow_with_the_length_of_a_chain():
    def peak(length):
        chains = workload(counting(1, length, deque(maxlen=1)), total=length)
        tracemalloc.start()
        execute(CASE, chains, Execution(workers=1), Watcher())
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    peak(10)
    assert peak(3000) < peak(1000) + 2000 * 20


@pytest.mark.parametrize(
    ("error", "kind"), [(InputError("no wind"), InputError), (KeyError("no wind"), SolverError)]
)
def test_an_error_names_its_task(error, kind):
    chains = workload(single("Tuesday", partial(works.fail, error), []))
    with pytest.raises(kind, match=r"Tuesday: .*no wind"):
        execute(CASE, chains, Execution(workers=1), Watcher())


def test_the_task_of_a_killed_worker_runs_again(tmp_path):
    marker, answers, sums, killed = tmp_path / "pid", [], [], []

    def kill_it():
        if marker.exists() and not killed:
            killed.append(int(marker.read_text()))
            psutil.Process(killed[0]).kill()
        return False

    chains = single("slow", partial(works.hang_once, marker), answers), counting(1, 3, sums)
    assert execute(CASE, workload(*chains), Execution(workers=2), Watcher(cancelled=kill_it))
    assert answers[0]["pid"] != killed[0]
    assert totals(sums) == [1, 2, 3]


def test_a_task_that_always_kills_its_worker_ends_the_study(monkeypatch):
    monkeypatch.setattr("ruc_core.runtime.execution._ATTEMPTS", 1)
    chains = workload(single("one", works.die, []), single("two", works.die, []))
    with pytest.raises(SolverError, match="a worker died"):
        execute(CASE, chains, Execution(workers=2), Watcher())


def test_cancelling_reaches_a_running_task_and_leaves_no_worker(tmp_path):
    marker = tmp_path / "pid"
    chains = single("slow", partial(works.hang_once, marker), []), counting(1, 1, [])
    watcher = Watcher(cancelled=marker.exists)
    assert not execute(CASE, workload(*chains), Execution(workers=2), watcher)
    assert marker.with_suffix(".stopped").exists()
    assert not psutil.pid_exists(int(marker.read_text()))


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "study.py"
    script.write_text(
        "from tests.runtime.test_execution import *\n"
        "chains = workload(counting(1, 1, []), counting(2, 1, []))\n"
        "print(execute(CASE, chains, Execution(workers=2), Watcher()))\n"
    )
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2])}
    done = subprocess.run([sys.executable, script], env=environment, capture_output=True, text=True)
    assert (done.stdout.strip(), done.stderr) == ("True", "")


@pytest.mark.parametrize(
    "given",
    [{"workers": 0}, {"workers": 1.5}, {"scheduler": " "}, {"workers": 2, "scheduler": "x"}],
)
def test_an_impossible_execution_is_refused(given):
    with pytest.raises(InputError):
        Execution(**given)


def test_time_left_is_in_a_unit_that_suits_it():
    said = [time_left(seconds) for seconds in (1, 42, 600, 9000)]
    assert said == ["about 5 s left", "about 40 s left", "about 10 min left", "about 2.5 h left"]
