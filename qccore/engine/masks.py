"""Logic on masks, and masks as packed bits.

A mask that is the same everywhere stays a plain True or False, and costs nothing.
"""

import weakref
from collections.abc import Iterable, Sequence
from functools import reduce
from math import prod

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from qccore.engine.quantities import Mask
from qccore.kernels import kernel, read_only, rule

Bits = np.ndarray | None
"""A mask of the verdict's shape, eight observations to a byte; None if it is nowhere true."""
_PACKED: dict[int, np.ndarray] = {}
"""The bits of masks that cannot change, by their ids: many steps read the same."""


def both(*masks: Mask) -> Mask:
    """Where all are true."""
    if not all(np.ndim(mask) or mask for mask in masks):
        return False
    arrays = sorted((mask for mask in masks if np.ndim(mask)), key=np.size)
    return reduce(np.bitwise_and, arrays) if arrays else True


def either(*masks: Mask) -> Mask:
    """Where any is true."""
    if any(not np.ndim(mask) and mask for mask in masks):
        return True
    arrays = sorted((mask for mask in masks if np.ndim(mask)), key=np.size)
    return reduce(np.bitwise_or, arrays) if arrays else False


def negated(mask: Mask) -> Mask:
    """Where it is false."""
    return ~mask if np.ndim(mask) else not mask


def pack(mask: Mask, shape: tuple[int, ...]) -> Bits:
    """A mask as bits."""
    if not np.any(mask):
        return None
    return np.packbits(np.ascontiguousarray(np.broadcast_to(mask, shape)), bitorder="little")


def compact(mask: Mask, shape: tuple[int, ...]) -> Mask:
    """A mask in the form in which `both`, `either` and `negated` are quickest.

    Along one dimension that is as bits. Along two, most masks have only one row or column.
    """
    if not np.ndim(mask) or len(shape) > 1:
        return mask
    if (bits := _PACKED.get(id(mask))) is None:
        bits = np.packbits(np.ascontiguousarray(np.broadcast_to(mask, shape)), bitorder="little")
        if mask.shape == shape and mask.base is None and not mask.flags.writeable:
            _PACKED[id(mask)] = bits
            weakref.finalize(mask, _PACKED.pop, id(mask), None)
    return bits


def expanded(mask: Mask, shape: tuple[int, ...]) -> Mask:
    """The inverse of `compact`."""
    return unpack(mask, shape) if np.ndim(mask) and len(shape) == 1 else mask


def settled(mask: Mask, shape: tuple[int, ...]) -> Bits:
    """A `compact` mask as bits."""
    if not np.ndim(mask) or len(shape) > 1:
        return pack(mask, shape)
    mask[-1:] &= 0xFF >> -shape[0] % 8  # Negation sets the bits that pad the last byte.
    return mask if mask.max(initial=0) else None


def unpack(bits: Bits, shape: tuple[int, ...]) -> np.ndarray:
    """Bits as booleans."""
    if bits is None:
        return np.zeros(shape, bool)
    return np.unpackbits(bits, count=prod(shape), bitorder="little").view(bool).reshape(shape)


def places(bits: Bits) -> np.ndarray:
    """The flat indices of the bits that are set. Quicker than NumPy's, where they are few."""
    if bits is None:
        return np.empty(0, np.intp)
    whole = np.pad(bits, (0, -bits.size % 8)).view("<u8")
    found = np.empty(np.bitwise_count(whole).sum(), np.intp)
    _list_bits(whole, found)
    return found


@kernel
def _list_bits(words: np.ndarray, found: np.ndarray) -> None:
    count = 0
    for n in range(words.size):
        word = words[n]
        while word:
            found[count] = 64 * n + trailing_zeros(word)  # type: ignore[call-arg]
            word &= word - np.uint64(1)
            count += 1


def union(planes: Iterable[Bits]) -> Bits:
    """The bits that are set in any."""
    given = [plane for plane in planes if plane is not None]
    return reduce(np.bitwise_or, given) if given else None


def common(first: Bits, second: Bits) -> Bits:
    """The bits that are set in both."""
    return None if first is None or second is None else first & second


def without(bits: Bits, removed: Bits) -> Bits:
    """The bits that are set in the first alone."""
    return bits if bits is None or removed is None else bits & ~removed


def words(planes: Sequence[Bits], found: np.ndarray, flip: int = 0) -> np.ndarray:
    """Fill an array with each observation's word, whose bit n is that of plane n, XOR `flip`."""
    nothing = np.zeros(-(-found.size // 8), np.uint8)
    padded = [nothing if plane is None else plane for plane in planes] + [nothing] * 32
    used = {place // 8 for place, plane in enumerate(planes[:32]) if plane is not None}
    octets, flat = np.zeros((4, min(_TILE, nothing.size)), np.uint64), found.reshape(-1)
    for start in range(0, nothing.size, _TILE):
        for n in used:
            eight = (plane[start : start + _TILE] for plane in padded[8 * n : 8 * n + 8])
            _transpose(*eight, octets[n])
        _interleave(*octets.view(np.uint8), np.uint32(flip), flat[8 * start : 8 * (start + _TILE)])
    return found


def some_rows(bits: Bits, start: int, stop: int, width: int) -> Bits:
    """The bits of some rows, of which the first is a multiple of 8."""
    return None if bits is None else bits[start * width // 8 : -(-stop * width // 8)]


def first_plane(planes: Sequence[Bits], shape: tuple[int, ...]) -> np.ndarray:
    """What `first_set` gives for the planes' words, with no room taken for those."""
    places = np.zeros(-(-prod(shape) // 8), np.uint64)
    for n, plane in reversed(list(enumerate(planes, 1))):
        if plane is not None:
            _stamp(read_only(plane, np.uint8), _SPREAD, np.uint64(n * 0x0101010101010101), places)
    return places.view(np.uint8)[: prod(shape)].reshape(shape)


_SPREAD = (unpack(np.arange(256, dtype=np.uint8), (256, 8)) * np.uint8(255)).view(np.uint64).ravel()
"""For each byte, eight that are all ones where it has a bit."""


@kernel
def _stamp(plane: np.ndarray, spread: np.ndarray, code: np.uint64, places: np.ndarray) -> None:
    for i in range(plane.size):
        if plane[i]:
            places[i] ^= (places[i] ^ code) & spread[plane[i]]


def first_set(found: np.ndarray) -> np.ndarray:
    """From words along a first dimension, each observation's lowest set bit, from 1; else 0."""
    places = np.zeros(found.shape[1:], np.uint8)
    for n in reversed(range(len(found))):
        _lowest(found[n].reshape(-1), np.uint8(32 * n + 1), places.reshape(-1))
    return places


@kernel
def _lowest(found: np.ndarray, first: np.uint8, places: np.ndarray) -> None:
    for i in range(found.size):
        place = np.uint8(first + np.uint8(trailing_zeros(found[i])))  # type: ignore[call-arg]
        keep = np.uint8(255 * (found[i] == 0))  # AVX2 cannot store bytes on a condition.
        places[i] = places[i] & keep | place & ~keep


_TILE = 2**14
"""Bytes of each plane that are worked on at a time, so that they stay in the processor's cache."""
Bytes = np.ndarray


@rule
def _word(a: int, b: int, c: int, d: int) -> np.uint64:
    """Four bytes, the least significant first."""
    return np.uint64(np.uint32(a | b << 8 | c << 16 | d << 24))


@kernel
def _interleave(a: Bytes, b: Bytes, c: Bytes, d: Bytes, flip: np.uint32, found: np.ndarray) -> None:
    for i in range(found.size):
        found[i] = np.uint32(_word(a[i], b[i], c[i], d[i])) ^ flip


@kernel
def _transpose(
    a: Bytes, b: Bytes, c: Bytes, d: Bytes, e: Bytes, f: Bytes, g: Bytes, h: Bytes, blocks: Bytes
) -> None:
    """From a byte of each of eight planes, a byte for each of eight observations."""
    for i in range(a.size):
        # An 8 × 8 matrix of bits is turned by swapping its off-diagonal blocks of 1, 2 and 4.
        x = _word(a[i], b[i], c[i], d[i]) | _word(e[i], f[i], g[i], h[i]) << np.uint64(32)
        t = (x ^ x >> np.uint64(7)) & np.uint64(0x00AA00AA00AA00AA)
        x ^= t ^ t << np.uint64(7)
        t = (x ^ x >> np.uint64(14)) & np.uint64(0x0000CCCC0000CCCC)
        x ^= t ^ t << np.uint64(14)
        t = (x ^ x >> np.uint64(28)) & np.uint64(0x00000000F0F0F0F0)
        blocks[i] = x ^ t ^ t << np.uint64(28)
