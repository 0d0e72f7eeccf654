"""The long-running process: the portal, the API, and a clock that calls the scheduler."""

import logging
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from datetime import UTC, datetime

import structlog
import uvicorn
from apscheduler.schedulers.background import BackgroundScheduler  # type: ignore[import-untyped]
from fastapi import FastAPI

from camara.app.installation import Installation
from camara.core.errors import CamaraError, SetupError
from camara.web.application import application

log = structlog.get_logger()


def service(installation: Installation, tick: Callable[[], None] | None) -> FastAPI:
    @asynccontextmanager
    async def ticking(_: FastAPI) -> AsyncIterator[None]:
        # APScheduler keeps no state here: it only wakes us. The database says what is due.
        clock = BackgroundScheduler(timezone=UTC)
        # It would warn of each tick that it skips while a pass is still running.
        logging.getLogger("apscheduler").setLevel(logging.ERROR)
        first = datetime.now(UTC)
        clock.add_job(
            _survive,
            "interval",
            [tick],
            seconds=installation.settings.jobs.tick_seconds,
            next_run_time=first,
            misfire_grace_time=None,
        )
        clock.start()
        yield
        clock.shutdown()

    return application(installation, lifespan=ticking if tick else None)


def serve(app: FastAPI, host: str, port: int) -> None:
    listener = listen(host, port)
    port = listener.getsockname()[1]
    log.info("serving", port=port, url=f"http://{f'[{host}]' if ':' in host else host}:{port}/")
    server_of(app).run([listener])


def listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        raise SetupError(f"Cannot listen on {host}:{port}: {error.strerror}") from error
    # Without it, each answer's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def server_of(app: FastAPI) -> uvicorn.Server:
    """The guard decides which proxies to believe, so uvicorn believes none."""
    return uvicorn.Server(
        uvicorn.Config(
            app, log_config=None, access_log=False, proxy_headers=False, server_header=False
        )
    )


def _survive(tick: Callable[[], None]) -> None:
    """The next tick may find the database back."""
    try:
        tick()
    except CamaraError as error:
        log.warning("pass failed", reason=str(error))
    except Exception:
        log.exception("pass crashed")
