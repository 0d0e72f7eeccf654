"""Gives a saved input to its reader: `python -m tests.fuzz.replay READER FILE`."""

import sys
from pathlib import Path

from tests.fuzz.running import is_accepted
from tests.fuzz.targets import TARGETS

if __name__ == "__main__":
    _, name, file = sys.argv
    target = {each.name: each for each in TARGETS}[name]
    print("Read." if is_accepted(target, Path(file).read_bytes()) else "Refused, with a message.")
