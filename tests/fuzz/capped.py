"""Reading one input in a child process whose memory and processor time are capped."""

import os
import resource
import time
import traceback
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

from camara.core.errors import CamaraError

MIB = 2**20


class Result(NamedTuple):
    """`said` is the refusal's message. The figures leave out the making of the input."""

    said: str = ""
    crash: str = ""
    seconds: float = 0
    grown_mib: int = 0


def under_cap(read, make, memory_mib, seconds):
    """The caps count from when the input has been made."""
    context = get_context("fork")
    ours, theirs = context.Pipe(duplex=False)
    child = context.Process(target=lambda: theirs.send(_read(read, make(), memory_mib, seconds)))
    child.start()
    theirs.close()
    try:
        # A library that runs out of memory may wait for ever, and use no time.
        return ours.recv() if ours.poll(60 + 10 * seconds) else Result(crash="The child is stuck.")
    except EOFError:
        child.join()
        return Result(crash=f"The child ended with status {child.exitcode}.")
    finally:
        child.kill()
        child.join()


def _read(read, data, memory_mib, seconds):
    start, resident = time.process_time(), _mib("VmRSS")
    Path("/proc/self/clear_refs").write_text("5")  # Forgets the peak so far.
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_AS, ((_mib("VmSize") + memory_mib) * MIB,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (int(start) + 1 + seconds,) * 2)
    said = crash = ""
    try:
        read(data)
    except CamaraError as error:
        said = str(error)[:1000]
    except Exception:
        crash = traceback.format_exc()
    return Result(said, crash, time.process_time() - start, _mib("VmHWM") - resident)


def _mib(field):
    status = Path(f"/proc/{os.getpid()}/status").read_text()
    return int(status.partition(f"{field}:")[2].split()[0]) // 1024
