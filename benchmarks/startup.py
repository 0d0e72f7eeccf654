"""How long the command takes to print its help."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.harness import Bench, Figure, in_turns


def figures(_: Bench) -> Iterator[Figure]:
    run = partial(partial, subprocess.run, check=True, capture_output=True)
    ours = run([Path(sys.executable).with_name("camara"), "--help"])
    bare = run([sys.executable, "-c", "import typer, rich.console"])
    yield Figure(
        "`camara --help`", *in_turns(21, ours, bare), "importing Typer and Rich", at_most=1.5
    )
