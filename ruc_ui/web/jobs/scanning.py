"""The job that tries other wind reserves, once a comparison is on screen."""

from dataclasses import replace

from ruc_core.studies import ReserveScan, scan_reserves
from ruc_ui.store.runs import load_run, run_info
from ruc_ui.store.scans import load_scan, save_scan, scan_key
from ruc_ui.web.jobs import queue
from ruc_ui.web.jobs.job import BACKGROUND, Json
from ruc_ui.web.jobs.worker import Context


def start_scan(run_id: str, owner: str) -> str:
    """A browser has one scan at a time. Another that is stopped here keeps what it has found."""
    comparison = load_run(run_id)
    key = scan_key(comparison.problem, ReserveScan(comparison).tight)
    for job in queue.jobs_of(owner):
        if job.active and job.kind == queue.kind_of(scan) and not job.stopping:
            if job.payload["key"] == key:
                return job.id
            queue.cancel(job.id, owner)
    title = f"Other wind reserves for {run_info(run_id).title}"
    payload = {"run": run_id, "key": key, BACKGROUND: True}
    return queue.submit(scan, payload, owner, title=title, link=f"/?run={run_id}")


def scan(payload: Json, context: Context) -> Json:
    def show(so_far: ReserveScan) -> None:
        save_scan(so_far)
        context.publish({"tried": len(so_far.tried)})

    comparison = load_run(payload["run"])
    begun = load_scan(comparison) or ReserveScan(comparison)
    return {"tried": len(scan_reserves(begun, replace(context.watcher, on_partial=show)).tried)}
