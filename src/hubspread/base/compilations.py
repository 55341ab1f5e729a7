"""What happens while a kernel compiles: the user is told, and the garbage collector rests."""

import gc
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_ONCE = (
    "Compiling hubspread's kernels for this computer, which can take up to a minute. This happens "
    "only once for each kernel."
)
_EVERY_TIME = (
    "Compiling hubspread's kernels, which can take up to a minute. No folder is writable to keep "
    "them in; set NUMBA_CACHE_DIR to one, and this happens only once."
)
_tellers: list[Callable[[str], object]] = []
TOLD = threading.Event()


@contextmanager
def telling_of_compilation(tell: Callable[[str], object]) -> Iterator[None]:
    """The outermost of these blocks tells the user of the process's first compilation."""
    _tellers.append(tell)
    try:
        yield
    finally:
        _tellers.remove(tell)


def announce_compilation(is_kept: bool = True) -> None:
    if _tellers and not TOLD.is_set():
        TOLD.set()
        _tellers[0](_ONCE if is_kept else _EVERY_TIME)


@contextmanager
def compilation(is_kept: bool) -> Iterator[None]:
    """Numba holds its one lock meanwhile, so no two threads are ever in here."""
    announce_compilation(is_kept)
    was_collecting = gc.isenabled()
    gc.disable()  # it would search the compiler's many objects again and again
    try:
        yield
    finally:
        if was_collecting:
            gc.enable()
