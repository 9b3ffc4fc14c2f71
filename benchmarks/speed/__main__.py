"""Time our methods and the open tools on the same days, each run in a process of its own."""

import argparse
import datetime as dt
import io
import platform
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

import psutil

from benchmarks.speed.contenders import GROUPS, NREL, OURS, PEERS, SINGLES, YARDSTICKS, Bench
from benchmarks.speed.measure import Run, measure
from benchmarks.speed.results import append_row, markdown, read_rows

DAY_OF_MONTH = {"15th": 15, "held-out": 22}
# A solver is told the time limit. This is for one that overruns it, or starts again.
KILL_FACTOR, KILL_GRACE_S = 1.2, 15.0


def days(text: str) -> list[str]:
    if text in DAY_OF_MONTH:
        return [str(dt.date(2020, month, DAY_OF_MONTH[text])) for month in range(1, 13)]
    return [str(dt.date.fromisoformat(day)) for day in text.split(",")]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    names = [*GROUPS, *OURS, *PEERS, *SINGLES]
    parser.add_argument(
        "--contenders",
        nargs="+",
        choices=names,
        default=["ours", "peers"],
        metavar="NAME",
        help=f"default: ours peers. Any of: {', '.join(names)}",
    )
    parser.add_argument(
        "--days",
        type=days,
        default="15th",
        help="15th (of each month; the default), held-out (the 22nd), or dates with commas",
    )
    parser.add_argument("--jobs", type=int, default=1, help="runs at once (default 1)")
    parser.add_argument("--time-limit", type=float, default=300, help="seconds a run (default 300)")
    parser.add_argument("--peer-python", default=sys.executable, help="a Python with the peers")
    parser.add_argument("--nrel", type=Path, metavar="FOLDER", help="NREL-118, as a case")
    parser.add_argument("--csv", type=Path, default=Path("speed.csv"), help="rows are added here")
    parser.add_argument("--resume", action="store_true", help="keep the rows already in the CSV")
    args = parser.parse_args()
    if (found := shutil.which(args.peer_python)) is None:
        parser.error(f"--peer-python: there is no program {args.peer_python}")
    args.peer_python = str(Path(found).absolute())
    named = (each for name in args.contenders for each in GROUPS.get(name, [name]))
    args.contenders = list(dict.fromkeys(named))
    if any(SINGLES[name][0] == NREL for name in args.contenders if name in SINGLES):
        if args.nrel is None or not args.nrel.exists():
            parser.error("--nrel: name the folder of NREL-118, which is not bundled")
        args.nrel = args.nrel.absolute()
    return args


def run_all(runs: list[Run], jobs: int, args: argparse.Namespace) -> None:
    kill_after_s = args.time_limit * KILL_FACTOR + KILL_GRACE_S
    pool = ThreadPoolExecutor(jobs)
    try:
        for finished in as_completed([pool.submit(measure, run, kill_after_s) for run in runs]):
            row = finished.result()
            append_row(args.csv, row)
            print(f"{row.contender} {row.day}: {row.status}, {row.seconds:.1f} s", file=sys.stderr)
    finally:
        pool.shutdown(cancel_futures=True)


def main() -> int:
    args = parse_arguments()
    names = args.contenders
    # Day by day, so that a change in the machine's speed touches every contender alike.
    wanted = [(name, day) for day in args.days for name in names if name not in SINGLES]
    wanted += [(name, "") for name in names if name in SINGLES]
    kept = read_rows(args.csv) if args.resume else {}
    missing = [key for key in wanted if key not in kept or kept[key].status.startswith("failed")]
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), args.peer_python, args.time_limit, args.nrel)
        runs = [bench.on_day(name, day) if day else bench.single(name) for name, day in missing]
        run_all([run for run in runs if not run.alone], args.jobs, args)
        run_all([run for run in runs if run.alone], 1, args)
    found = read_rows(args.csv)
    rows = [found[key] for key in sorted(wanted, key=lambda key: names.index(key[0]))]
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    print(
        f"{platform.system()} {platform.machine()}, {psutil.cpu_count()} cores, Python "
        f"{platform.python_version()}. Times and costs are geometric means; memory is the highest."
    )
    print(f"\n{markdown(rows, YARDSTICKS)}")
    return int(any(row.status.startswith("failed") for row in rows))


if __name__ == "__main__":
    sys.exit(main())
