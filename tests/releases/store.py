"""Stores this version's demos for later versions to open: `python -m tests.releases.store`."""

import gzip
import json
import os
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

from camara import __version__
from tests.support.world import camara

FOLDER = Path(__file__).parent
SCENARIOS = ("default", "daily")


def seen(portfolio, **environment):
    """What users can read of a portfolio, which no later version may change."""
    commands = {
        "lines": ("lines", portfolio),
        "journal": ("export", portfolio),
        "cfdis": ("cfdi", "list", portfolio),
        "orders": ("pay", "status", portfolio),
    }
    return {
        name: succeeds(*each, "--format", "csv", **environment) for name, each in commands.items()
    }


def succeeds(*arguments, **environment):
    result = camara(*arguments, **environment)
    assert result.status == 0, result.err + result.out
    return result.out


def keep(target, portfolio, home):
    """Writes an installation's backup, its settings and what users see of it, to a new folder."""
    target.mkdir(parents=True)
    succeeds("audit", "checkpoint", CAMARA_HOME=home)
    succeeds("db", "backup", target / "backup.dump", CAMARA_HOME=home)
    shutil.copy(f"{home}/camara.toml", target)
    found = {"portfolio": portfolio, "listings": seen(portfolio, CAMARA_HOME=home)}
    (target / "seen.json.gz").write_bytes(gzip.compress(json.dumps(found).encode(), mtime=0))


def store(scenario):
    printed = succeeds("demo", "--scenario", scenario, CAMARA_HOME="home")
    try:
        keep(FOLDER / __version__ / scenario, printed.split()[0], "home/demo")
    finally:
        camara("db", "stop", CAMARA_HOME="home/demo")


if __name__ == "__main__":
    os.environ["LOGNAME"] = "camara"
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        for each in SCENARIOS:
            store(each)
