"""Install the project outside the checkout, with only its run-time needs, and use it there.

Those are held at the lowest versions that requirements.txt allows; the tests use the newest.
With no argument it installs a wheel built from this checkout. An argument is anything else that
pip can install, such as git+file:///path/to/clone.
"""

import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
import venv
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PIP = ["-m", "pip", "--disable-pip-version-check", "--quiet"]
# The server carries on without a page that fails to load, so that has to be asked separately.
EVERY_PAGE_LOADS = """
import dash
from ruc_ui.web.shell.app import create_app
from ruc_ui.web.shell.page import PAGES
create_app()
missing = PAGES.keys() - {page["path"] for page in dash.page_registry.values()}
assert not missing, f"pages that did not load: {sorted(missing)}"
"""


def build_wheel(folder: Path) -> Path:
    subprocess.run([sys.executable, *PIP, "wheel", "--no-deps", "-w", folder, ROOT], check=True)
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        tops = {name.split("/")[0] for name in archive.namelist() if ".dist-info/" not in name}
    assert tops == {"ruc_core", "ruc_ui"}, f"the wheel installs {sorted(tops)}"
    return wheel


def hold_at_floors(folder: Path) -> list[str | Path]:
    """pip's arguments for the lowest versions."""
    if sys.version_info >= (3, 13):
        print("The lowest versions are not checked: some have no wheel for this Python.")
        return []
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    needs = [line.partition(",")[0] for line in lines if line and not line.startswith("#")]
    assert all(">=" in need for need in needs), "a requirement has no floor"
    (folder / "floors.txt").write_text("\n".join(needs).replace(">=", "=="), encoding="utf-8")
    return ["--constraint", folder / "floors.txt"]


def check_commands(ruc: Path) -> None:
    printed = subprocess.check_output([ruc, "compare", "rts-gmlc", "--json", "--quiet"])
    assert json.loads(printed)["robust"]["audit"]["verdict"] == "certified"
    for solver in ("cbc", "highs"):  # each must find the optimum that tests/release pins
        whole = ["--method", "certified", "--route", "whole", "--solver", solver]
        printed = subprocess.check_output(
            [ruc, "solve", "two-corridors", *whole, "--json", "--quiet"]
        )
        assert round(json.loads(printed)["objective"]) == 3644
    for report in (Path("report.html"), Path("report.xlsx")):
        subprocess.run([ruc, "report", "two-corridors", "-o", report], check=True)
        assert report.stat().st_size > 0


def fetch(url: str) -> str:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(url, timeout=60) as response:
        return str(response.read().decode("utf-8"))


def first_page(url: str, server: subprocess.Popen[bytes]) -> str:
    for _ in range(120):
        assert server.poll() is None, "ruc serve stopped"
        try:
            return fetch(url)
        except OSError:
            time.sleep(0.5)
    return fetch(url)


def check_dashboard(ruc: Path) -> None:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    url = f"http://127.0.0.1:{port}"
    with subprocess.Popen([ruc, "serve", "--port", str(port)]) as server:
        try:
            files = re.findall(r'(?:href|src)="(/[^"]+\.(?:css|js))[?"]', first_page(url, server))
            assert any(file.startswith("/assets/") for file in files), "no assets are served"
            for path in (*files, "/_dash-layout", "/_dash-dependencies"):
                fetch(url + path)
        finally:
            server.terminate()


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="ruc wheel ") as name:
        folder = Path(name)
        source = sys.argv[1] if len(sys.argv) > 1 else build_wheel(folder)
        venv.create(folder / "venv")
        scripts = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
        os.environ.pop("PYTHONPATH", None)
        os.environ["RUC_HOME"] = str(folder / "home")
        os.chdir(folder)
        install = [sys.executable, *PIP, "--python", folder / "venv", "install"]
        subprocess.run([*install, *hold_at_floors(folder), source], check=True)
        check_commands(scripts / "ruc")
        check_dashboard(scripts / "ruc")
        subprocess.run([scripts / "python", "-c", EVERY_PAGE_LOADS], check=True)
        os.chdir(ROOT)
    print("The installed package compares, reports and serves.")


if __name__ == "__main__":
    main()
