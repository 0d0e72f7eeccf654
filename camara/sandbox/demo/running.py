"""Making the demo's sandbox afresh, and playing a scenario in it."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from filelock import FileLock, Timeout

from camara.app.installation import opened
from camara.app.setup import initialise
from camara.config.settings import load_settings
from camara.core.errors import RefusedError
from camara.db.embedded import EmbeddedServer
from camara.sandbox.demo import auction, cycle, daily, default, mishaps, takeover
from camara.sandbox.demo.stage import Report, Summary
from camara.sandbox.identity import HOUSE
from camara.sandbox.services import simulate

_MARKER = ".made-by-camara-demo"
_SCENARIOS = {
    "cycle": cycle.play,
    "default": default.play,
    "daily": daily.play,
    "auction": auction.play,
    "mishaps": mishaps.play,
    "takeover": takeover.play,
}


def run_demo(home: Path, today: date, report: Report, scenario: str = "cycle") -> Summary:
    """Its database is left stopped."""
    with _fresh(home), opened(load_settings(home), simulate) as installation:
        return _SCENARIOS[scenario](installation, today, report)


@contextmanager
def _fresh(home: Path) -> Iterator[None]:
    if home.exists() and any(home.iterdir()) and not (home / _MARKER).exists():
        raise RefusedError(f"{home} was not made by the demo, which will not touch it.")
    home.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    home.mkdir(mode=0o700, exist_ok=True)
    (home / _MARKER).touch()
    try:
        with FileLock(home / "demo.lock", blocking=False):
            _empty(home)
            try:
                initialise(load_settings(home), "sandbox", HOUSE)
                yield
            finally:
                EmbeddedServer(home).stop()
    except Timeout:
        raise RefusedError(f"Another demo is running in {home}.") from None


def _empty(home: Path) -> None:
    if load_settings(home).mode not in (None, "sandbox"):
        raise RefusedError(
            f"{home} now holds an installation that is no sandbox. The demo will not touch it."
        )
    EmbeddedServer(home).stop()
    for path in home.iterdir():
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        elif path.name not in (_MARKER, "demo.lock"):
            path.unlink()
