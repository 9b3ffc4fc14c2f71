"""Real solves on the real server, stopped in mid-run."""

from contextlib import suppress

import psutil
import pytest

from ruc_core.planning.plan import Status
from ruc_ui.store.runs import find_run, list_runs, load_run, save_run
from ruc_ui.web.compare import sections
from ruc_ui.web.compare.shown import Shown
from ruc_ui.web.jobs import queue
from ruc_ui.web.jobs.comparing import comparison_so_far, plans_so_far, start_comparison
from ruc_ui.web.jobs.job import State
from ruc_ui.web.settings import Settings
from tests.ui.live import LiveServer, ended, is_gone, wait_for, worker_of
from tests.ui.samples import corridors
from tests.ui.visitor import Visitor

# No solver proves a gap of nothing on this grid while a test waits.
ENDLESS = {"case": "rts-gmlc", "gap": "0", "samples": "0", "time_limit": "120"}


@pytest.fixture
def earlier():
    return save_run(corridors(), "two-corridors")


def solvers_of(job):
    worker = worker_of(job)
    with suppress(psutil.Error):
        return worker and [each for each in worker.children(True) if ".mps" in str(each.cmdline())]


def assert_whole(run):
    assert load_run(run.id).to_dict() == corridors().to_dict()
    assert run in list_runs()


def test_a_long_solve_is_judged_early_and_cancel_keeps_its_best_plans_and_leaves_no_solver():
    settings = Settings.parse(ENDLESS)
    job = start_comparison(settings, "me")
    wait_for(lambda: all(plans_so_far(queue.get_job(job))), 180)
    shown, solvers = plans_so_far(queue.get_job(job)), wait_for(lambda: solvers_of(job))
    wait_for(lambda: comparison_so_far(queue.get_job(job)), 180)
    on_screen = Shown.read({"job": job})
    assert "Provisional" in str(sections.warnings(on_screen))
    assert "Mean of" not in str(sections.details(on_screen))  # no samples were asked for
    assert "At its worst wind" in str(sections.details(on_screen))
    assert "Take it away" not in str(sections.details(on_screen))
    queue.cancel(job, "me")
    assert ended(job).state is State.CANCELLED
    kept = load_run(ended(job).result["run"])
    assert kept.robust.plan.status is Status.CANCELLED
    assert kept.robust.plan.objective <= shown[1].objective + 0.01
    assert all(map(is_gone, solvers))
    assert not find_run(settings.key).complete  # so Solve starts afresh


def test_a_job_outlives_a_killed_solver_and_earlier_runs_are_whole(earlier):
    job = start_comparison(Settings.parse(ENDLESS), "me")

    def kill_solvers():  # until one is caught before it has finished
        for solver in solvers_of(job) or ():
            with suppress(psutil.Error):
                solver.kill()
        return "after CBC crashed" in str(queue.get_job(job).progress)

    wait_for(lambda: all(plans_so_far(queue.get_job(job))), 180)
    wait_for(kill_solvers, 180)
    queue.cancel(job, "me")
    assert ended(job).state is State.CANCELLED
    assert_whole(earlier)


def test_a_killed_server_stops_its_jobs_and_earlier_runs_are_whole(ruc_home, earlier):
    with LiveServer(ruc_home, RUC_JOBS="1") as server:
        visitor = Visitor(server.url)
        running, waiting = (visitor.solve(ENDLESS | {"seed": seed}) for seed in "12")
        wait_for(lambda: queue.get_job(running).progress)
        worker = worker_of(running)
    wait_for(lambda: is_gone(worker))
    for job in (running, waiting):
        assert "server was stopped" in ended(job).message
    assert_whole(earlier)
    with LiveServer(ruc_home) as server:
        assert earlier.id in Visitor(server.url).page("/runs?case=two-corridors")
