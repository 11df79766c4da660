"""Taking observations through a chain, and from its steps' outcomes to a verdict."""

from collections import deque
from collections.abc import Iterable, Iterator
from functools import cache
from math import prod
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from qccore.engine.masks import (
    Bits,
    common,
    first_set,
    negated,
    pack,
    union,
    unpack,
    without,
    words,
)
from qccore.engine.quantities import Inputs, Quantity, Result, quantity
from qccore.engine.steps import Action, Outcome, Step, Stream
from qccore.engine.verdict import ABSENT, WORD_BITS, make_verdict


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


def walk(data: Inputs, stop: Step | None = None) -> Iterator[tuple[Step, Outcome]]:
    """Run the steps. Each is given with its outcome while `data` stand as it found them."""
    stream, state, ready = data.chain.stream, data.result(standing), {}
    if stream and data.whole is data:
        streamed = data.result(_streamed(stream))
        outcomes, kept = streamed.value
        ready = {s: Result(o, streamed.stamp) for s, o in zip(stream.steps, outcomes, strict=True)}
        for what, value in zip(stream.keeps, kept, strict=True):
            data.assign(what, Result(value, streamed.stamp))
    for place, step in enumerate(data.chain.steps):
        if stream and not ready and place == len(stream.steps):
            for what in stream.keeps:
                data.assign(what, data.result(what))
        if step is stop:
            return
        if stream and ready and step not in ready:
            data.progress(place, len(data.chain.steps), "Running the checks")
        result = ready.get(step) or data.result(step.outcome)
        yield step, result.value
        if step.assigns and step not in ready and step.is_on(data):
            for what, new in [(what, data.result(new)) for what, new in step.assignments.items()]:
                data.assign(what, new)
        (earlier, left), fails = state.value, result.value.fails
        if step.action is Action.ACCEPT:
            left = union([left, fails])
        elif step.gives_reason:
            left = without(left, fails)
        state = Result(Standing({**earlier, step: result.value}, left), (state.stamp, result.stamp))
        data.assign(standing, state)


def walk_to(data: Inputs, stop: Step | None = None) -> Inputs:
    """Run the steps before one, or all."""
    deque(walk(data, stop), maxlen=0)
    return data


def failing(data: Inputs, steps: Iterable[Step]) -> np.ndarray:
    """Whether an observation has failed any of some earlier steps."""
    outcomes = data[standing].outcomes
    return unpack(union(outcomes[step].fails for step in steps if step in outcomes), data.shape)


@cache
def _streamed(stream: Stream) -> Quantity:
    def run_in_blocks(data: Inputs) -> tuple[list[Outcome], list[Any]]:
        total, size = data.shape[0], max(8, stream.rows(data) // 8 * 8)  # Whole bytes of bits.
        width, after = prod(data.shape[1:]), data.chain.steps[len(stream.steps)]
        planes: list[list[Any]] = [[None, None] for _ in stream.steps]
        kept: list[Any] = [None] * len(stream.keeps)
        for start in range(0, max(total, 1), size):
            data.progress(start, total, stream.doing(data))
            block = walk_to(data.part(slice(start, min(start + size, total))), after)
            for pair, outcome in zip(planes, block[standing].outcomes.values(), strict=True):
                for n, bits in enumerate(outcome[:2]):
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
        return [Outcome(*pair) for pair in planes], kept

    return Quantity("streamed", run_in_blocks)


def run_chain(data: Inputs) -> xr.Dataset:
    """The verdict on each observation, in input order."""
    chain, shape = data.chain, data.shape
    present = data[standing].passing
    flags: list[Bits] = [None] * 32
    failed: list[Bits] = []
    unknown: list[Bits] = []
    pardoned: dict[int, Bits] = {}
    for step, outcome in walk(data):
        reached = data[standing].passing
        flagged = present if chain.flags_every_failure else reached
        for bit, where in [*((bit, outcome.fails) for bit in step.flag_bits), *outcome.marks]:
            flags[bit] = union([flags[bit], common(where, flagged)])
        if step.action is Action.ACCEPT:
            pardoned = {n: union([pardoned.get(n), outcome.fails]) for n in range(len(failed))}
        elif step.gives_reason:
            failed.append(common(outcome.fails, present) if chain.kind.present else outcome.fails)
            unknown.append(outcome.unknown)
    counting = failures = _check_words(failed, shape)
    if pardoned:
        counting = _check_words([without(p, pardoned.get(n)) for n, p in enumerate(failed)], shape)
    codes = first_set(counting)
    flag_words = words(flags, np.empty(shape, np.uint32))
    if (carried := data[carried_flags]) is not None:
        flag_words |= carried
    if chain.kind.present and np.any(absent := negated(data[chain.kind.present])):
        np.copyto(codes, ABSENT, where=absent)
        np.copyto(flag_words, 0, where=absent)
    outputs = chain.outputs(data)
    return make_verdict(
        chain.reasons[1:],
        data.profile,
        chain.kind.dims,
        reason=codes,
        flags=flag_words,
        failed=_word_last(failures),
        evaluated=_word_last(_check_words(unknown, shape, inverted=True)),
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
