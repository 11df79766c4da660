"""The chains of a JEDI configuration: its filters in UFO's order, and UFO's own checks between."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache, partial
from typing import Any

import numpy as np
import xarray as xr

from qccore.engine.conditions import Comparison, Condition
from qccore.engine.describing import value_at
from qccore.engine.masks import Bits, both, common, either, negated, pack, union, unpack
from qccore.engine.quantities import Inputs, Mask, Quantity, quantity
from qccore.engine.running import standing, walk_to
from qccore.engine.steps import Action, Chain, Excerpt, Index, Outputs, Remark, Step
from qccore.engine.verdict import ABSENT
from qccore.errors import ProfileError
from qccore.flags.compare import UNEXPLAINED
from qccore.flags.origin import stored_by
from qccore.memo import memo_of
from qccore.profile import Profile
from qccore.radiances import quantities as radiance
from qccore.systems.stored.chains import WIND_SETTINGS
from qccore.systems.ufo import state
from qccore.systems.ufo.configuration import POST, Configuration, configuration
from qccore.systems.ufo.filters import Filter, Flags, Report, Selects
from qccore.systems.ufo.options import in_force
from qccore.systems.ufo.sources import Column, stored
from qccore.systems.ufo.spaces import VARIABLES, Space, followed
from qccore.systems.ufo.wording import capital
from qccore.text import counted, in_words
from qccore.winds.report import report

_STAGES = "Pre filters", "Prior filters", "Post filters"
_FIRST, _LAST = "Before the filters", "Final check"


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
    own = [(space,) for space in found.spaces if space.kind == default.kind.name]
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
    steps.insert(sum(found.stages[one] < POST for one in filters), _NO_HOFX)
    place = max(derived, default=0)
    steps.insert(place + (_NO_HOFX in steps[:place]), _MISSING)
    steps = [*_outside(spaces), *steps, _NO_ERROR]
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
        partial(_outputs, found, spaces),
        report if winds else default.report,
        own_steps_before={},
        errors={final_error: 1},
        other_settings=WIND_SETTINGS if winds else (),
        follows=_code_and_error,
    )


@quantity()
def reports(data: Inputs) -> Mapping[str, Report]:
    """By step, those of the filters so far."""
    return {}


def _step(found: Configuration, own: Filter, several: bool) -> Step:
    name, test, declared = f"{own.space.key}_{own.number}", Flags(own), own.declared
    mark = f"{own.space.name[:40]}, " * several + f"{own.number}. "

    def worded(profile: Profile) -> tuple[str, str]:
        words = own.words(partial(in_force, profile))[:160]
        return mark + capital(words), f"{words} ({own.kind[:40]}, line {declared.node.line})"

    title, meaning = worded(Profile())
    assigns = {old: _getter(new) for old, new in declared.written.items()}
    return Step(
        name,
        title,
        _STAGES[found.stages[own]],
        meaning,
        test,
        Selects(own),
        own.action,
        also=tuple(declared.settings.values()),
        requires=("departure",) * ("hofx" in declared.groups),
        assigns=assigns | {reports: lambda data: {**data[reports], name: own.report(data)}},
        applies=lambda data: own.runs,
        why_not=_why_not,
        explain=test.remark,
        worded=worded,
        excerpt=_excerpt(found.texts[own.space.path], own),
    )


def _getter(what: Quantity) -> Callable[[Inputs], Any]:
    return lambda data: data[what]


def _walked(data: Inputs, profile: Profile) -> Mapping[str, Report]:
    return walk_to(data.part())[reports]


def _why_not(data: Inputs, step: Step) -> str | None:
    found = data.of_profile(_walked).get(step.name)
    return found.why if found and found.nowhere else None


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


class _Own(Condition):
    """One of UFO's own checks, from what gives each plane's failures and what it lacks."""

    def __init__(self, name: str, find: Callable[[Inputs], list[Column]]) -> None:
        def packed(data: Inputs) -> tuple[tuple[Bits, ...], Bits, Report]:
            planes = find(data)
            lacks = either(*(one.lacks for one in planes))
            fails = (pack(both(one.values, negated(one.lacks)), data.shape) for one in planes)
            why = " ".join(dict.fromkeys(s for one in planes for s in one.why if np.any(one.lacks)))
            return tuple(fails), pack(lacks, data.shape), Report(why, lacks is True, False)

        self.found = (Quantity(f"ufo {name}", packed),)

    def bits(self, data: Inputs) -> tuple[Bits, Bits]:
        planes, unknown, _ = data[self.found[0]]
        return union(planes), unknown

    def comparisons(self, data: Inputs) -> Iterator[Comparison]:
        return iter(())


def _own(
    name: str, title: str, stage: str, meaning: str, code: int, find: Any, **more: Any
) -> Step:
    test = _Own(name, find)

    def marked(data: Inputs) -> tuple[state.Codes, ...]:
        planes = data[test.found[0]][0]
        if planes[1:] and np.array_equal(planes[0], planes[1]):
            planes = planes[:1] * 2
        return state.each(lambda old, bits: old.marked(bits, code), data[state.codes], planes)

    def reported(data: Inputs) -> Mapping[str, Report]:
        return {**data[reports], name: data[test.found[0]][2]}

    assigns = {state.codes: marked, reports: reported, **more.pop("assigns", {})}
    return Step(
        *(name, title, stage, meaning, test),
        assigns=assigns,
        why_not=_why_not,
        explain=lambda data, at: Remark("", ""),
        **more,
    )


def _missing(data: Inputs, group: str, lacking: str) -> list[Column]:
    columns = (state.newest(data, group, name) for name in VARIABLES[data.kind.name])
    return [Column(np.isnan(one.values), one.lacks, one.why or (lacking,)) for one in columns]


def _no_error(data: Inputs) -> list[Column]:
    said = ("The data have no ObsError, and no filter assigns one to these observations.",)
    return [Column(np.isnan(one.values), one.lacks, one.why or said) for one in data[state.errors]]


@quantity("Final error")
def final_error(data: Inputs) -> np.ndarray:
    """The first variable's."""
    error = data[state.errors][0]
    return error.values if error.lacks is False else np.where(error.lacks, np.nan, error.values)


_MISSING = _own(
    *("missing", "Missing value", _FIRST, "its observed value is missing", state.MISSING),
    lambda data: _missing(data, "obsvalue", "The data have no ObsValue."),
)
_NO_HOFX = _own(
    *("forward_model", "H(x) failed", _STAGES[POST], "it has no H(x)", state.NO_HOFX),
    lambda data: _missing(data, "hofx", "The data have no H(x)."),
)
_NO_ERROR = _own(
    "no_error", "No error", _LAST, "no filter has given it an error", state.MISSING, _no_error
)


def _outside(spaces: tuple[Space, ...]) -> list[Step]:
    def unmatched(data: Inputs) -> Mask:
        return negated(either(*(data[space.rows] for space in spaces)))

    def unlisted(data: Inputs) -> Mask:
        own = (space for space in spaces if space.channels)
        return either(
            *(both(data[s.rows], ~np.isin(data[radiance.channel], s.channels)) for s in own)
        )

    rows = (
        ("no_space", "In no observation space", "no observation space is for it", unmatched),
        ("unlisted", "Channel not in the space", "the space does not list its channel", unlisted),
    )
    return [
        _own(
            *(name, title, _FIRST, meaning, state.OUTSIDE),
            lambda data, find=find: [Column(find(data))] * len(VARIABLES[data.kind.name]),
            applies=lambda data, find=find: bool(np.any(find(data))),
        )
        for name, title, meaning, find in rows
    ]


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


def _outputs(found: Configuration, spaces: tuple[Space, ...], data: Inputs) -> Outputs:
    codes, dims = state.combined(data[state.codes]), data.kind.dims
    held: Bits = None
    for step, outcome in data[standing].outcomes.items():
        if step.name == UNEXPLAINED:
            held = common(outcome.fails, codes.passing)
        elif step.gives_reason and step.name not in data[reports]:  # As its export would have it.
            own = state.PASSIVE if step.action is Action.MONITOR else state.LISTED
            codes = codes.marked(outcome.fails, own)
    effective = codes.array(data.shape)
    if held is not None:
        theirs = (
            data.observations["stored_reason"].values
            if stored_by(data.observations) == "jedi"
            else -1
        )
        np.copyto(effective, theirs, "unsafe", unpack(held, data.shape))
    error = np.broadcast_to(np.asarray(data[final_error], np.float32), data.shape)
    unit = "m s-1" if data.kind.name == "amv" else "K"
    variables: dict[str, Any] = {
        "effective_qc": (dims, effective, {"long_name": "JEDI's QC code"}),
        "effective_error": (dims, error, {"long_name": "error after the filters", "units": unit}),
    }
    if data.kind.name == "radiance":
        variables["channel"] = data.observations["channel"].values
    attrs = {"kept_means": "passed the filters that could be evaluated"}
    if (unmatched := data[standing].outcomes[data.chain.step("no_space")].fails) is not None:
        count = counted(int(np.bitwise_count(unmatched).sum()), data.kind.noun)
        attrs["unmatched"] = f"No observation space matches {count}, so none of those is kept."
    notices = [attrs.get("unmatched"), *found.notices, *_notices(spaces, data)]
    return Outputs(variables, list(filter(None, notices)), attrs)


def _notices(spaces: tuple[Space, ...], data: Inputs) -> Iterator[str]:
    if spaces and spaces[0].others[1:]:
        yield f"These data follow {in_words([space.name[:60] for space in spaces])}."
    if "cannot be in the unit" in data.observations.attrs.get("notices", "") and state.is_ioda(
        data
    ):
        yield "The filters take the file's values as they stand, whatever their unit seems to be."
    causes: dict[tuple[str, str], list[str]] = {}
    for step in data.chain.steps:
        if own := data[reports].get(step.name):
            label = (
                f"{step.excerpt.kind} (line {step.excerpt.line})" if step.excerpt else step.title
            )
            label = f"{step.name}, {label}" if step.excerpt else step.name
            if own.why:
                how = "Not evaluated" if own.nowhere else "Not evaluated for some"
                causes.setdefault((how, own.why), []).append(label)
            if own.approximate:
                why = "An earlier inflation of the error was not evaluated."
                causes.setdefault(("Approximate", why), []).append(label)
    yield from (f"{how}: {'; '.join(labels)}. {why}" for (how, why), labels in causes.items())
