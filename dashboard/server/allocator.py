"""Keeping the server's memory close to what it uses. Only glibc needs this, and offers it.

By default each thread has a heap of its own, in which freed arrays lie unused while another thread
asks the system for more. And each picture's arrays would be given back, for the next to ask for.
"""

import ctypes
import platform

_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8


def share_one_heap() -> None:
    """Let all threads reuse what any of them frees. Call it before any is started."""
    if _GLIBC:
        _GLIBC.mallopt(_M_ARENA_MAX, 1)
        _GLIBC.mallopt(_M_MMAP_THRESHOLD, 32 * 2**20)  # The most that glibc takes.
        _GLIBC.mallopt(_M_TRIM_THRESHOLD, 256 * 2**20)


def release_free_memory() -> None:
    """Give freed memory back to the system, as after a dataset has been dropped."""
    if _GLIBC:
        _GLIBC.malloc_trim(0)
