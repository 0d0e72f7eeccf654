"""Feeding a reader spoilt files, and keeping the smallest that shows each kind of crash."""

import signal
import traceback
from contextlib import contextmanager
from dataclasses import dataclass, field
from random import Random

from camara.core.errors import CamaraError
from tests.fuzz.mutator import mutated

# Of processor time, so that a busy machine is not taken for a hang.
HANG_SECONDS = 20


class Hang(BaseException):
    """Not an `Exception`, so that no reader can catch it."""


@dataclass
class Findings:
    """`crashes` gives an input for each exception and the line that raised it."""

    cases: int = 0
    accepted: int = 0
    crashes: dict[str, bytes] = field(default_factory=dict)


def seeds_of(target):
    return [each.encode() if isinstance(each, str) else each for each in target.seeds()]


def fuzz(target, seed, goes_on, hang_seconds=HANG_SECONDS):
    """`goes_on` is given the number of cases run so far."""
    random, found, pool = Random(f"{target.name} {seed}"), Findings(), seeds_of(target)
    originals = list(pool)
    while goes_on(found.cases):
        data = mutated(random, random.choice(random.choice((originals, pool))))
        found.cases += 1
        try:
            with _watched(hang_seconds):
                accepted = is_accepted(target, data)
        except (Exception, Hang) as error:
            kind = _kind(error)
            found.crashes[kind] = min(found.crashes.get(kind, data), data, key=len)
            continue
        found.accepted += accepted
        # An odd file that is still read is the best start for an odder one.
        if accepted and len(pool) < 2000 and len(data) < 50_000:
            pool.append(data)
    return found


def is_accepted(target, data):
    try:
        target.read(data)
    except CamaraError as error:
        str(error).encode()  # Or it could not be shown.
        return False
    return True


def saved(target, found, folder):
    """Writes each crash's input, and says how to replay it."""
    lines = []
    for number, (kind, data) in enumerate(found.crashes.items(), 1):
        (path := folder / f"{target.name}-{number}").write_bytes(data)
        lines += [kind, f"    .venv/bin/python -m tests.fuzz.replay {target.name} '{path}'"]
    return "\n".join(lines)


def _kind(error):
    if isinstance(error, Hang):
        return "A hang"
    frames = traceback.extract_tb(error.__traceback__)
    last = ([each for each in frames if "/camara/" in each.filename] or frames)[-1]
    return f"{type(error).__name__} at {last.filename}:{last.lineno}"


@contextmanager
def _watched(seconds):
    def interrupt(*_):
        raise Hang

    previous = signal.signal(signal.SIGPROF, interrupt)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, previous)
