"""`camara serve` in processes of its own."""

import json
import time
from contextlib import contextmanager

from tests.support.world import spawn

QUICK = {"CAMARA_JOBS__TICK_SECONDS": 0.3}


@contextmanager
def serving(environment, count=1):
    """Yields the processes, each with its `port`, and stops those that still run."""
    processes = [spawn("serve", "--port", 0, **environment | QUICK) for _ in range(count)]
    try:
        for process in processes:
            process.port = json.loads(process.stderr.readline())["port"]
        yield processes
    finally:
        for process in processes:
            process.terminate()
        for process in processes:
            # Not `communicate`, which would lose what was read ahead with the first line.
            with process:
                process.log = process.stderr.read()


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
