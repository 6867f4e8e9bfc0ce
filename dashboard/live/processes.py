"""Start one of our own modules in a process that talks through its standard streams."""

import os
import subprocess
import sys
from pathlib import Path
from typing import IO

_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
# Linux would take back each large array's memory at once, and a fit would spend a sixth of its time
# in getting it again. This lets a process keep up to 64 MB that it does not use.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**26)}


def python(module: str) -> "subprocess.Popen[bytes]":
    """In a group of its own, so that Ctrl+C is the server's to handle.

    Not in a session of its own: Linux shares the cores among those evenly, whatever their priority.
    """
    ours = str(Path(__file__).resolve().parents[2])
    path = os.pathsep.join(filter(None, [ours, os.environ.get("PYTHONPATH")]))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": path} | _ONE_THREAD | _KEEP_MEMORY,
        process_group=0,
    )


def private_stdin() -> IO[bytes]:
    """The pipe, moved off descriptor 0, where a waiting thread can hang an import on Windows."""
    pipe = os.fdopen(os.dup(0), "rb")
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return pipe
