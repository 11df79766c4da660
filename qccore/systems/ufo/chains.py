"""The chains of a JEDI configuration: its filters in UFO's order, and UFO's own checks between."""

import re
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np
import xarray as xr

from qccore import satellites
from qccore.engine.describing import value_at
from qccore.engine.quantities import Inputs, Quantity
from qccore.engine.steps import Chain, Excerpt, Index, Step
from qccore.engine.verdict import ABSENT
from qccore.errors import ProfileError
from qccore.memo import memo_of
from qccore.profile import Profile
from qccore.systems.stored.chains import WIND_SETTINGS
from qccore.systems.ufo import state
from qccore.systems.ufo.configuration import POST, Configuration, configuration
from qccore.systems.ufo.filters import Filter, Flags, Selects
from qccore.systems.ufo.options import in_force
from qccore.systems.ufo.outputs import outputs
from qccore.systems.ufo.own_checks import (
    MISSING,
    NO_ERROR,
    NO_HOFX,
    STAGES,
    final_error,
    outside,
    reports,
    why_not,
)
from qccore.systems.ufo.sources import Column, stored
from qccore.systems.ufo.spaces import VARIABLES, Space, followed
from qccore.systems.ufo.wording import capital
from qccore.winds.report import report


def chain_for(default: Chain, observations: xr.Dataset, profile: Profile) -> Chain:
    """The filters of the spaces that some observations follow. Soundings keep MADIS's checks."""
    found = configuration(profile)
    if default.kind.name not in VARIABLES:
        return default
    memo = memo_of(observations) if found.spaces[1:] else None
    places = partial(followed, found.spaces, observations, memo)
    own = memo.get("ufo present", found, lambda: np.unique(places())) if memo else places()
    return _chain(default, found, tuple(found.spaces[n] for n in own if n >= 0))


def every_chain(default: Chain, profile: Profile) -> list[Chain]:
    """One for each space. With no configuration there are UFO's own checks alone."""
    found = configuration(profile) if profile.given("ufo.files.") else Configuration()
    if default.kind.name not in VARIABLES:
        return [default]
    own: list[tuple[Space, ...]] = [
        (space,) for space in found.spaces if space.kind == default.kind.name
    ]
    return [_chain(default, found, spaces) for spaces in own or [()]]


@lru_cache(maxsize=256)
def _chain(default: Chain, found: Configuration, spaces: tuple[Space, ...]) -> Chain:
    filters = sorted(
        (one for space in spaces for one in space.filters), key=found.stages.__getitem__
    )
    steps = [_step(found, one, len(spaces) > 1) for one in filters]
    observed = [stored("derivedobsvalue", name) for name in VARIABLES[default.kind.name]]
    derived = [
        n + 1 for n, step in enumerate(steps) if any(one in step.assigns for one in observed)
    ]
    steps.insert(sum(found.stages[one] < POST for one in filters), NO_HOFX)
    place = max(derived, default=0)
    steps.insert(place + (NO_HOFX in steps[:place]), MISSING)
    steps = [*outside(spaces), *steps, NO_ERROR]
    if (count := sum(step.gives_reason for step in steps)) > ABSENT - 10:
        raise ProfileError(
            f"{count} filters can reject these observations, and a chain has room for "
            f"{ABSENT - 10}: give fewer satellites' files at a time"
        )
    winds = default.kind.name == "amv"
    return Chain(
        default.name,
        default.kind,
        tuple(steps),
        partial(outputs, found, spaces),
        report if winds else default.report,
        own_steps_before={},
        errors={final_error: 1},
        other_settings=WIND_SETTINGS if winds else (),
        follows=_code_and_error,
    )


def _step(found: Configuration, own: Filter, several: bool) -> Step:
    name, test, declared = f"{own.space.key}_{own.number}", Flags(own), own.declared
    space, satellite = own.space, own.space.sensor[1]
    alone = satellite and sum(other.sensor == space.sensor for other in space.others) == 1
    mark = (
        f"{satellites.name(satellite or -1) if alone else space.name[:40]}, " * several
        + f"{own.number}. "
    )

    def worded(profile: Profile) -> tuple[str, str]:
        words = own.words(partial(in_force, profile))[:160]
        return mark + capital(words), f"{words} ({own.kind[:40]}, line {declared.node.line})"

    title, meaning = worded(Profile())
    assigns = {old: _getter(new) for old, new in declared.written.items()}
    return Step(
        name,
        title,
        STAGES[found.stages[own]],
        meaning,
        test,
        Selects(own),
        own.action,
        also=tuple(declared.settings.values()),
        requires=("departure",) * ("hofx" in declared.groups),
        assigns=assigns | {reports: lambda data: {**data[reports], name: own.report(data)}},
        applies=lambda data: own.runs,
        why_not=why_not,
        explain=test.remark,
        worded=worded,
        excerpt=_excerpt(found.texts[own.space.path], own),
    )


def _getter(what: Quantity) -> Callable[[Inputs], Any]:
    return lambda data: data[what]


def _excerpt(text: str, own: Filter) -> Excerpt:
    node = own.declared.node
    start = text.rfind("\n", 0, node.start) + 1
    lines = text[start : node.end].splitlines()[:400]
    # A block ends where the next thing starts, beyond that one's comments and dash.
    while lines[1:] and re.fullmatch(r"[\s-]*(#.*)?", lines[-1]):
        lines.pop()
    above: list[str] = []
    for line in reversed(text[max(start - 4000, 0) : start].splitlines()):
        if not (comment := re.fullmatch(r"\s*#+ ?(.*)", line)):
            break
        above.insert(0, comment[1].rstrip())
    where = own.space.path.name, node.line
    return Excerpt(
        own.kind, *where, "\n".join(above), "\n".join(lines), tuple(own.declared.vectors)
    )


def _code_and_error(data: Inputs, at: Index) -> dict[str, str]:
    flat = int(np.ravel_multi_index(at, data.shape))

    def code(codes: state.Codes) -> str:
        own = (
            c
            for c, bits in codes.rejected.items()
            if bits is not None and bits[flat // 8] >> flat % 8 & 1
        )
        return str(next(own, 0)).replace(str(state.OUTSIDE), "–")

    def error(one: Column) -> str:
        size = value_at(data, one.values, at)
        return "–" if value_at(data, one.lacks, at) or np.isnan(size) else f"{size:.3g}"

    found = {"error": map(error, data[state.errors]), "code": map(code, data[state.codes])}
    return {name: " / ".join(dict.fromkeys(planes)) for name, planes in found.items()}
