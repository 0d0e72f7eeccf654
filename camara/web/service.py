"""The long-running process: a clock that calls the scheduler, and a health check."""

import logging
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from datetime import UTC, datetime

import structlog
import uvicorn
from apscheduler.schedulers.background import BackgroundScheduler  # type: ignore[import-untyped]
from fastapi import FastAPI

from camara import __version__
from camara.core.errors import CamaraError, SetupError

log = structlog.get_logger()


def application(tick: Callable[[], None], tick_seconds: float) -> FastAPI:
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
            seconds=tick_seconds,
            next_run_time=first,
            misfire_grace_time=None,
        )
        clock.start()
        yield
        clock.shutdown()

    app = FastAPI(
        title="Cámara", version=__version__, lifespan=ticking, docs_url=None, redoc_url=None
    )

    @app.get("/health")
    def health() -> dict[str, str]:
        return {"status": "ok"}

    return app


def serve(app: FastAPI, host: str, port: int) -> None:
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        raise SetupError(f"Cannot listen on {host}:{port}: {error.strerror}") from error
    log.info("serving", host=host, port=listener.getsockname()[1])
    uvicorn.Server(uvicorn.Config(app, log_config=None, access_log=False)).run([listener])


def _survive(tick: Callable[[], None]) -> None:
    """The next tick may find the database back."""
    try:
        tick()
    except CamaraError as error:
        log.warning("pass failed", reason=str(error))
    except Exception:
        log.exception("pass crashed")
