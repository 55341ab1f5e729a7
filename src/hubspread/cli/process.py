"""The program as a process: its exit status, Ctrl-C and closed pipes."""

import errno
import os
import signal
import socket
import sys
import threading
import time
from contextlib import suppress
from typing import NoReturn

from ..base.files import DRAFTS

_INTERRUPTED, _PIPE_CLOSED = 130, 141  # as a shell reports SIGINT and SIGPIPE
_FAILED = 2
_SECONDS_TO_UNWIND = 0.9


def main() -> NoReturn:
    """Run the command line on ``sys.argv``, and exit."""
    try:
        _watch_for_interrupt()
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="backslashreplace")
        # Set for debugging other programs. The kernels have no meaning uncompiled.
        os.environ.pop("NUMBA_DISABLE_JIT", None)
        from .app import run

        status = run(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        _leave_interrupted()
    except BrokenPipeError:
        os._exit(_PIPE_CLOSED)
    except Exception as error:
        if _interrupt.is_set():  # an import or the compiler turned Ctrl-C into another error
            _leave_interrupted()
        if isinstance(error, OSError) and error.errno == errno.ENOSPC:
            os.write(
                2, b"Error: The disk is full. Free some space, or send the output elsewhere.\n"
            )
            os._exit(_FAILED)  # Python would try to flush stdout again
        raise
    sys.exit(status)


_interrupt = threading.Event()


def _leave_interrupted() -> NoReturn:
    """Exit without waiting for worker threads, which cannot be stopped while they compile."""
    for draft in DRAFTS.copy():
        with suppress(OSError):
            draft.unlink()
    with suppress(OSError, KeyboardInterrupt):
        os.write(2, b"\nInterrupted.\n")
    os._exit(_INTERRUPTED)


def _watch_for_interrupt() -> None:
    """End the process soon after Ctrl-C, even if the main thread is deep in compiled code.

    Normally `KeyboardInterrupt` unwinds first, which writes the checkpoint.
    """
    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    signal.set_wakeup_fd(sender.fileno())

    def watch() -> None:
        with receiver, sender:
            while receiver.recv(1)[0] != signal.SIGINT:
                continue
            _interrupt.set()
            time.sleep(_SECONDS_TO_UNWIND)
            _leave_interrupted()

    threading.Thread(target=watch, daemon=True).start()
