"""While the `flowdsp` command loads, Ctrl-C ends it with one line, and no garbage is collected.

The package's imports take most of the start-up, and they run before any code of the command line
does. So the package imports this first. In any other program it changes nothing.
"""

from __future__ import annotations

import gc
import os
import signal
import sys


def _is_the_command() -> bool:
    """Return whether Python was started as ``flowdsp`` or as ``python -m flowdsp``."""
    if not 0 < len(sys.argv) < len(sys.orig_argv):
        return False
    program = os.path.basename(sys.orig_argv[-len(sys.argv)])
    return program.lower() in ("flowdsp", "flowdsp.exe", "-mflowdsp")


def _leave(number: int, frame: object) -> None:
    """Exit at once. No file is being written yet, and NumPy would report an exception at length."""
    try:
        os.write(2, b"interrupted\n")
    finally:
        os._exit(128 + number)


def finish_loading() -> None:
    """Let the garbage collector run again, on all but what has been imported so far.

    Searching those objects, during the imports and again at exit, takes a fifth of a short run.
    """
    global _is_loading
    if _is_loading:
        _is_loading = False
        gc.freeze()
        gc.enable()


_is_loading = _is_the_command()
if _is_loading:
    gc.disable()
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _leave)
