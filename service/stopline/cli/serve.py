"""`stopline serve`"""

import argparse
import gc
import logging
import os
import socket
import sys
from typing import TYPE_CHECKING

from stopline.cli.common import Commands, open_monitor
from stopline.errors import Conflict

if TYPE_CHECKING:
    from fastapi import FastAPI

logger = logging.getLogger(__name__)

_SECONDS_TO_FINISH = 20


def register(commands: Commands) -> None:
    parser = commands.add_parser("serve", help="run the service")
    parser.add_argument("--host", help="default 127.0.0.1; any other needs an admin token")
    parser.add_argument("--port", type=int, help="default 8000")
    parser.add_argument("--workers", type=int, help="processes; default 1")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    import uvicorn

    from stopline.cli.logs import configure_logs
    from stopline.monitor.access import Access
    from stopline.monitor.webhook_encryption import check_secret_key

    # Worker processes read their settings from the environment.
    for name in ("host", "port", "workers"):
        if getattr(options, name) is not None:
            os.environ[f"STOPLINE_{name.upper()}"] = str(getattr(options, name))
    with open_monitor(create=True) as monitor:
        settings = monitor.settings
        configure_logs(settings)
        Access(monitor).check_safe_to_serve()
        check_secret_key(monitor)
    _check_free(settings.host, settings.port)
    uvicorn.run(
        f"{__name__}:{application.__name__}",
        factory=True,
        host=settings.host,
        port=settings.port,
        workers=settings.workers,
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        timeout_keep_alive=75,
        timeout_graceful_shutdown=_SECONDS_TO_FINISH,
    )


def application() -> "FastAPI":
    from stopline.api.app import create_app
    from stopline.cli.logs import configure_logs
    from stopline.monitor.monitor import Monitor
    from stopline.settings import read_settings

    settings = read_settings()
    configure_logs(settings)
    monitor = Monitor(settings)
    app = create_app(monitor)
    mode = "local mode, no token needed" if app.state.access.is_local() else "tokens required"
    host = f"[{settings.host}]" if ":" in settings.host else settings.host
    logger.info("Serving http://%s:%d (%s) on %s", host, settings.port, mode, monitor.database)
    # A large batch sets off full collections, which need not walk the libraries' objects.
    gc.freeze()
    gc.set_threshold(100_000, 50)
    # Each query gives up the interpreter, and beside a long import must wait this long for it.
    sys.setswitchinterval(0.001)
    return app


def _check_free(host: str, port: int) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (")[0]
        message = f"Cannot listen on {host}, port {port}: {cause}. Choose another --host or --port."
        raise Conflict(
            message, code="cannot_listen", params={"host": host, "port": port, "reason": cause}
        ) from None
