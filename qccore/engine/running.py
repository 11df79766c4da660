"""Taking observations through a chain, and from its steps' outcomes to a verdict."""

from collections import deque
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from math import prod
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from qccore.engine.masks import (
    Bits,
    common,
    first_plane,
    first_set,
    negated,
    pack,
    some_rows,
    union,
    unpack,
    without,
    words,
)
from qccore.engine.quantities import Inputs, Mask, Quantity, Result, quantity
from qccore.engine.steps import Action, Outcome, Step, Stream
from qccore.engine.verdict import ABSENT, WORD_BITS, deferred, is_large, make_verdict, row_blocks


class Standing(NamedTuple):
    """Where the steps so far have got to."""

    outcomes: dict[Step, Outcome]
    passing: Bits


@quantity()
def standing(data: Inputs) -> Standing:
    """Before any step. Each step assigns it anew."""
    return Standing({}, pack(data[data.kind.present] if data.kind.present else True, data.shape))


@quantity(keep=0)
def passing(data: Inputs) -> np.ndarray:
    """Whether no step so far has taken an observation out of use."""
    return unpack(data[standing].passing, data.shape)


@quantity()
def carried_flags(data: Inputs) -> np.ndarray | None:
    """Bits that the flag word takes over from the file. A step may assign them."""
    return None


def walk(
    data: Inputs, stop: Step | None = None, spared: Collection[Step | Quantity] = ()
) -> Iterator[tuple[Step, Outcome]]:
    """Run the steps. Each is given with its outcome while `data` stand as it found them.

    `spared` are steps to leave out, and quantities to leave as they are.
    """
    stream, state, ready = data.chain.stream, data.result(standing), {}
    if stream and data.whole is data:
        streamed = data.result(_streamed(stream))
        outcomes, kept = streamed.value
        ready = {step: Result(outcome, streamed.stamp) for step, outcome in outcomes.items()}
        for what, value in zip(stream.keeps, kept, strict=True):
            data.assign(what, Result(value, streamed.stamp))
        spared = [one for one in stream.spares(data) if isinstance(one, Quantity)]
        ready |= {s: data.result(_streamed_alone(s)) for s in stream.steps if s not in ready}
    for place, step in enumerate(data.chain.steps):
        if stream and not ready and place == len(stream.steps):
            for what in stream.keeps:
                data.assign(what, data.result(what))
        if step is stop:
            return
        if step in spared:
            continue
        if stream and ready and step not in ready:
            data.progress(place, len(data.chain.steps), "Running the checks")
        result = ready.get(step) or data.result(step.outcome)
        yield step, result.value
        if step.assigns and step not in ready and step.is_on(data):
            wanted = ((what, new) for what, new in step.assignments.items() if what not in spared)
            for what, new in [(what, data.result(new)) for what, new in wanted]:
                data.assign(what, new)
        (earlier, left), fails = state.value, result.value.fails
        if step.action is Action.ACCEPT:
            left = union([left, fails])
        elif step.gives_reason:
            left = without(left, fails)
        state = Result(Standing({**earlier, step: result.value}, left), (state.stamp, result.stamp))
        data.assign(standing, state)


def walk_to(
    data: Inputs, stop: Step | None = None, spared: Collection[Step | Quantity] = ()
) -> Inputs:
    """Run the steps before one, or all."""
    deque(walk(data, stop, spared), maxlen=0)
    return data


def failing(data: Inputs, steps: Iterable[Step]) -> np.ndarray:
    """Whether an observation has failed any of some earlier steps."""
    outcomes = data[standing].outcomes
    return unpack(union(outcomes[step].fails for step in steps if step in outcomes), data.shape)


@cache
def _streamed(stream: Stream) -> Quantity:
    def run_in_blocks(data: Inputs) -> tuple[dict[Step, Outcome], list[Any]]:
        total, size = data.shape[0], max(8, stream.rows(data) // 8 * 8)  # Whole bytes of bits.
        width, after = prod(data.shape[1:]), data.chain.steps[len(stream.steps)]
        spared = stream.spares(data)
        planes: dict[Step, list[Any]] = {s: [None, None] for s in stream.steps if s not in spared}
        kept: list[Any] = [None] * len(stream.keeps)
        for start in range(0, max(total, 1), size):
            data.progress(start, total, stream.doing(data))
            block = walk_to(data.part(slice(start, min(start + size, total))), after, spared)
            for step, pair in planes.items():
                for n, bits in enumerate(block[standing].outcomes[step][:2]):
                    if bits is not None:
                        if pair[n] is None:
                            pair[n] = np.zeros(-(-total * width // 8), np.uint8)
                        pair[n][start * width // 8 :][: bits.size] = bits
            for n, values in enumerate(block[what] for what in stream.keeps):
                if not start:  # What is the same in every row is held once.
                    by_row = total > size == len(values)
                    kept[n] = (
                        np.empty((total, *values.shape[1:]), values.dtype) if by_row else values
                    )
                if kept[n] is not values and len(kept[n]) == total:
                    kept[n][block.rows] = values
        return {step: Outcome(*pair) for step, pair in planes.items()}, kept

    return Quantity("streamed", run_in_blocks)


@cache
def _streamed_alone(step: Step) -> Quantity:
    def run_in_blocks(data: Inputs) -> Outcome:
        parts = [data.part(rows) for rows in row_blocks(data.shape)]
        sizes = [-(-prod(part.shape) // 8) for part in parts]

        def joined(planes: tuple[Bits, ...]) -> Bits:
            if all(bits is None for bits in planes):
                return None
            pairs = zip(planes, sizes, strict=True)
            return np.concatenate([np.zeros(n, np.uint8) if b is None else b for b, n in pairs])

        fails, unknown, _ = zip(*(part[step.outcome] for part in parts), strict=True)
        return Outcome(joined(fails), joined(unknown))

    return Quantity(f"{step.name}, streamed", run_in_blocks)


class _Findings(NamedTuple):
    """What the steps found, as bits, from which any rows of a verdict's words follow."""

    shape: tuple[int, ...]
    marks: list[tuple[int, Bits]]
    """Bits of the flag word, each with where it is set."""
    failures: list[Bits]
    unknown: list[Bits]
    carried: np.ndarray | None
    absent: Mask

    def flags(self, rows: slice) -> np.ndarray:
        marked, shape, extra = self._cut([where for _, where in self.marks], rows)
        planes: list[Bits] = [None] * 32
        for (bit, _), where in zip(self.marks, marked, strict=True):
            planes[bit] = union([planes[bit], where])
        found = words(planes, np.empty(shape, np.uint32))[extra:]
        if self.carried is not None:
            found |= np.broadcast_to(self.carried, self.shape)[rows]
        if self.absent is not False:
            np.copyto(found, 0, where=np.broadcast_to(self.absent, self.shape)[rows])
        return found

    def failed(self, rows: slice) -> np.ndarray:
        planes, shape, extra = self._cut(self.failures, rows)
        return _word_last(_check_words(planes, shape))[extra:]

    def evaluated(self, rows: slice) -> np.ndarray:
        planes, shape, extra = self._cut(self.unknown, rows)
        return _word_last(_check_words(planes, shape, inverted=True))[extra:]

    def _cut(self, planes: list[Bits], rows: slice) -> tuple[list[Bits], tuple[int, ...], int]:
        """Whole bytes of some planes, their shape, and how many rows too many they start with."""
        start, width = rows.start // 8 * 8, prod(self.shape[1:])
        cut = [some_rows(plane, start, rows.stop, width) for plane in planes]
        return cut, (rows.stop - start, *self.shape[1:]), rows.start - start


def run_chain(data: Inputs) -> xr.Dataset:
    """The verdict on each observation, in input order."""
    chain, shape = data.chain, data.shape
    present = data[standing].passing
    absent = negated(data[chain.kind.present]) if chain.kind.present else False
    found = _Findings(shape, [], [], [], None, bool(np.any(absent)) and absent)
    pardoned: dict[int, Bits] = {}
    for step, outcome in walk(data):
        reached = data[standing].passing
        for bit, where in [*((bit, outcome.fails) for bit in step.flag_bits), *outcome.marks]:
            found.marks.append(
                (bit, where if chain.flags_every_failure else common(where, reached))
            )
        if step.action is Action.ACCEPT:
            earlier = range(len(found.failures))
            pardoned = {n: union([pardoned.get(n), outcome.fails]) for n in earlier}
        elif step.gives_reason:
            fails = outcome.fails
            found.failures.append(fails if found.absent is False else common(fails, present))
            found.unknown.append(outcome.unknown)
    found = found._replace(carried=data[carried_flags])
    failed = deferred(found.failed, shape)
    if pardoned or is_large(shape):
        counting = [without(plane, pardoned.get(n)) for n, plane in enumerate(found.failures)]
        codes = first_plane(counting, shape)
    else:
        codes = first_set(failed[None] if failed.shape == shape else np.moveaxis(failed, -1, 0))
    if found.absent is not False:
        np.copyto(codes, ABSENT, where=absent)
    outputs = chain.outputs(data)
    return make_verdict(
        chain.reasons[1:],
        data.profile,
        chain.kind.dims,
        reason=codes,
        flags=deferred(found.flags, shape),
        failed=failed,
        evaluated=deferred(found.evaluated, shape),
        extra=outputs.variables,
        notices=outputs.notices,
        attrs=outputs.attrs,
    )


def _check_words(planes: list[Bits], shape: tuple[int, ...], inverted: bool = False) -> np.ndarray:
    """A bit for each check, in as many words as they need along a first dimension."""
    dtype = np.uint16 if len(planes) <= 16 else np.uint32
    found = np.empty((-(-len(planes) // WORD_BITS), *shape), dtype)
    for n, word in enumerate(found):
        own = planes[n * WORD_BITS : (n + 1) * WORD_BITS]
        words(own, word, inverted * ((1 << len(own)) - 1))
    return found


def _word_last(found: np.ndarray) -> np.ndarray:
    return found[0] if len(found) == 1 else np.moveaxis(found, 0, -1)
