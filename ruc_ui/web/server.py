"""Serving the dashboard with a production WSGI server."""

import dataclasses
import logging
import socket
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress

import waitress
from waitress.adjustments import Adjustments

from ruc_core.errors import InputError, RucError
from ruc_ui.store.runs import list_runs
from ruc_ui.store.studies import keep_missing_cases
from ruc_ui.web.settings import Settings
from ruc_ui.web.shell.app import create_app
from ruc_ui.web.shell.security import Access, is_loopback

_THREADS = 8


def serve(
    host: str = "127.0.0.1",
    port: int = 8050,
    *,
    no_password: bool = False,
    allowed_hosts: Iterable[str] = (),
) -> None:
    """Serve until interrupted. The password comes from RUC_PASSWORD; port 0 takes a free one."""
    access = access_for(host, no_password, allowed_hosts)
    if not 0 <= port <= 65535:
        raise InputError(f"port must be from 0 to 65535, not {port}")
    app = create_app().server
    app.config["RUC_ACCESS"] = access
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    try:
        # Waitress would bind with SO_REUSEADDR, which on Windows takes a port that is in use.
        sockets = [
            socket.create_server(address, family=family)
            for family, _, _, address in Adjustments(host=host, port=port).listen
        ]
        server = waitress.create_server(
            app,
            sockets=sockets,
            threads=_THREADS,
            connection_limit=400,
            ident="ruc",
            max_request_body_size=app.config["MAX_CONTENT_LENGTH"],
            clear_untrusted_proxy_headers=False,  # never trusted, but they give a proxy away
        )
    except (OSError, ValueError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise RucError(f"cannot listen on {host} port {port}: {cause}. Try --port.") from None
    shown, port = f"[{host}]" if ":" in host else host, sockets[0].getsockname()[1]
    print(f"Open http://{shown}:{port}/  (Ctrl+C stops it)", file=sys.stderr, flush=True)
    threading.Thread(target=_warm_up, daemon=True).start()
    server.run()


def access_for(host: str, no_password: bool, allowed_hosts: Iterable[str]) -> Access:
    """Refuses to let other computers in unless there is a password, or it is waived."""
    given = Access.from_environment()
    hosts = given.hosts | {name.lower() for name in allowed_hosts}
    access = dataclasses.replace(given, waived=given.waived or no_password, hosts=hosts)
    if is_loopback(host) and not hosts:
        return access
    if not access.shared:
        raise InputError(
            f"serving {', '.join(sorted(hosts)) or host} would let other computers in: set the "
            "environment variable RUC_PASSWORD, or pass --no-password to do without"
        )
    return dataclasses.replace(access, hosts=hosts | {host.lower(), socket.gethostname().lower()})


def _warm_up() -> None:
    """While the browser is still loading. Listing the runs also mends their index."""
    with suppress(RucError):
        list_runs()
        keep_missing_cases()
        Settings.parse({}).saved_run()
