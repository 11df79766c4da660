"""What the pages and reports say of steps: their settings, their inputs, and what they compared."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from qccore.engine.conditions import Bound, Comparison, Outside, Within
from qccore.engine.masks import Bits, both, either, negated
from qccore.engine.quantities import Inputs, Quantity
from qccore.engine.running import standing, walk, walk_to
from qccore.engine.steps import Action, Index, Remark, Step
from qccore.profile import Setting

PASSED, FAILED, NOT_EVALUATED = "passed", "failed", "not evaluated"
NOT_REACHED, NOT_APPLICABLE, APPLIED = "not reached", "not applicable", "applied"


def lacking(data: Inputs, needs: tuple[str, ...]) -> list[str]:
    """The required variables that the data do not give at all."""
    options = (need.split("|") for need in needs)
    return [
        " or ".join(names) for names in options if not any(data.kind.has(data, n) for n in names)
    ]


def no_data(needs: list[str]) -> str | None:
    """A sentence on what the data lack, if anything."""
    return f"The data have no {', '.join(needs)}." if needs else None


def unavailable(data: Inputs) -> dict[str, str]:
    """For each step that is on but can be evaluated on no observation, a sentence on why."""
    why = {
        step.name: step.why_not(data, step) if step.why_not else no_data(lacking(data, step.needs))
        for step in data.chain.steps
        if step.is_on(data)
    }
    return {name: sentence for name, sentence in why.items() if sentence}


def not_evaluated_notices(why_not: Mapping[str, str]) -> list[str]:
    """From some of `unavailable`, a sentence for each cause, with the steps that it stops."""
    by_cause: dict[str, list[str]] = {}
    for name, cause in why_not.items():
        by_cause.setdefault(cause, []).append(name)
    return [f"Not evaluated: {', '.join(names)}. {cause}" for cause, names in by_cause.items()]


def settings_of(
    data: Inputs, step: Step, satellite: int | None = None, channel: int | None = None
) -> list[Setting]:
    """A step's settings that bear on the data, or on one satellite or channel of them.

    Placeholders are filled in. One with no default of its own has the value in force as `default`.
    """
    filled: dict[str, Setting] = {}
    for setting in step.settings:
        instances = setting.instances
        for one in instances(data, setting, satellite, channel) if instances else [setting]:
            if own := data.kind.fill(data, one, satellite, channel):
                filled.setdefault(own.key, own)
    return list(filled.values())


def count_selected(data: Inputs, steps: Collection[Step]) -> dict[Step, int]:
    """How many observations each of some steps selects, whatever it and the others find."""
    data, counts = data.part(), {}
    present = data[data.kind.present] if data.kind.present else True
    for step, _ in walk(data):
        if step in steps:
            selected = both(step.where.holds(data) if step.where else True, present)
            counts[step] = int(np.count_nonzero(np.broadcast_to(selected, data.shape)))
    return counts


class Line(NamedTuple):
    """One step on one observation."""

    step: Step
    outcome: str
    """A step that needs no other observation is made on all, so several can fail."""
    value: str
    limit: str
    after: Mapping[str, str] = {}
    """What the chain `follows`, once the step has acted."""


class Explanation(NamedTuple):
    """One observation's way through the chain."""

    lines: list[Line]
    rival: int | None
    """The row of the observation that was kept in its place."""


def explain(data: Inputs, index: int | Index) -> Explanation:
    """Each step's outcome on one observation, with its value and limit in words."""
    places = zip(np.atleast_1d(index), data.shape, strict=True)
    at = tuple(range(size)[place] for place, size in places)
    if data.chain.stream:
        data, at = data.part(slice(at[0], at[0] + 1)), (0, *at[1:])
    else:
        data = data.part()
    flat, lines, rival = int(np.ravel_multi_index(at, data.shape)), list[Line](), None

    def close_line() -> None:
        if lines and data.chain.follows:
            lines[-1] = lines[-1]._replace(after=lines[-1].after or data.chain.follows(data, at))

    for step, found in walk(data):
        close_line()
        if not step.applies(data):
            continue
        with np.errstate(all="ignore"):
            remark = _remark(data, step, at) if step.is_on(data) else None
        if _is_set(found.fails, flat):
            outcome = FAILED if step.gives_reason else APPLIED
        elif remark is None:
            outcome = NOT_APPLICABLE
        elif not _is_set(data[standing].passing, flat) and step.action is not Action.ACCEPT:
            outcome = NOT_REACHED
        elif _is_set(found.unknown, flat):
            outcome = NOT_EVALUATED
        else:
            outcome = PASSED if step.test.parts else APPLIED
        value, limit, other = remark or Remark("", "")
        rival = rival if other is None else other
        lines.append(Line(step, outcome, value, limit))
    close_line()
    return Explanation(lines, rival)


def follow(data: Inputs, row: int, *quantities: Quantity) -> list[tuple[Step | None, list[Any]]]:
    """Some quantities in one row: at the start (None), and after each step that is on."""
    part = data.part(slice(row, row + 1))

    def now() -> list[Any]:
        return [np.broadcast_to(part[one], part.shape)[0] for one in quantities]

    values = [*(now() for _ in walk(part)), now()]
    after = zip((None, *data.chain.steps), values, strict=True)
    return [(step, found) for step, found in after if step is None or step.is_on(part)]


def value_at(data: Inputs, values: Any, at: Index) -> Any:
    """One observation's part of a quantity, or of anything that broadcasts to the verdict."""
    values = data[values] if isinstance(values, Quantity | Setting) else values
    return np.broadcast_to(values, data.shape)[at] if np.ndim(values) else values


def with_unit(value: Any, unit: str = "") -> str:
    """A number with enough digits to tell it from a limit."""
    if not isinstance(value, str) and np.isnan(value):
        return "absent"
    space = "" if unit in ("", "°", "%") else " "
    return f"{value if isinstance(value, str) else format(value, '.6g')}{space}{unit}"


def _is_set(bits: Bits, flat: int) -> bool:
    return bits is not None and bool(bits[flat // 8] >> flat % 8 & 1)


def _remark(data: Inputs, step: Step, at: Index) -> Remark | None:
    if step.explain:
        return step.explain(data, at)
    made = [one for one in step.condition.comparisons(data) if value_at(data, one.applies, at)]
    if not made:
        return None if step.test.parts else Remark("", "")
    said = [worded(data, one, at) for one in made if one.value is not None]
    several = len({one.title for one in made}) > 1
    values = (f"{title} {value}" if several else value for title, value, _ in said)
    return Remark(", ".join(dict.fromkeys(values)), ", ".join(w[2] for w in said if w[2]))


def worded(data: Inputs, one: Comparison, at: Index) -> tuple[str, str, str]:
    """A comparison on one observation: its title, value and limit."""
    value, limit = value_at(data, one.value, at), value_at(data, one.limit, at)
    if one.names:
        said = one.names(value) if value_at(data, one.known, at) else "absent"
    else:
        said = with_unit(value, one.unit)
    bound = "absent" if limit is None else with_unit(limit, one.unit)
    title = one.title[:1].lower() + one.title[1:] if one.title[1:2].islower() else one.title
    return title, said, "" if bound == "absent" else f"{one.relation} {bound}"


class Measure(NamedTuple):
    """What a step compares with a limit: a histogram's material."""

    values: np.ndarray
    """In the verdict's shape; NaN where the step does not apply."""
    label: str
    unit: str
    limits: Callable[[int | None], dict[str, float]]
    """By label: those of one satellite or, given None, of all that are present."""


def measure(data: Inputs, step: Step) -> Measure | None:
    """The first quantity that a step bounds; None if it bounds none."""
    bounds = [part for part in step.test.parts if isinstance(part, Bound | Outside)]
    if not bounds:
        return None
    data, what = walk_to(data.part(), step), bounds[0].quantity
    with np.errstate(all="ignore"):
        made = [one for one in step.condition.comparisons(data) if one.value is data[what]]
    idle = negated(either(*(one.applies for one in made)))
    values = np.broadcast_to(np.where(idle, np.float32("nan"), data[what]), data.shape)
    profile, present = data.profile, data.of_profile(data.kind.satellites)

    def lines(number: int) -> dict[str, float]:
        def own(setting: Setting) -> Any:
            applies = setting.applies is None or setting.applies(present[number])
            return profile.for_satellite(setting, number) if applies else None

        if step.switch and not own(step.switch):
            return {}
        if step.limits:
            return step.limits(present[number])
        return {k: v for part in bounds if part.quantity is what for k, v in _lines(part, own)}

    def limits(satellite: int | None = None) -> dict[str, float]:
        if satellite is not None:
            return lines(satellite) if satellite in present else {}
        return _merged({getattr(one, "name", ""): lines(n) for n, one in present.items()})

    return Measure(values, what.title, what.unit, limits)


def _lines(part: Bound | Outside, own: Callable[[Setting], Any]) -> list[tuple[str, float]]:
    if isinstance(part, Outside):
        ends = [end for pair in own(part.ranges) or () for end in pair]
        return [(with_unit(end, part.quantity.unit), end) for end in ends]
    if not isinstance(part.limit, Setting) or (value := own(part.limit)) is None:
        return []
    label = part.limit.label
    return [(f"{label}, before", -value)] * isinstance(part, Within) + [(label, value)]


def _merged(by_satellite: dict[str, dict[str, float]]) -> dict[str, float]:
    """Each limit once; where satellites differ on one, the rarer values are named after theirs."""
    holders: dict[str, dict[float, list[str]]] = {}
    for name, lines in by_satellite.items():
        for label, value in lines.items():
            holders.setdefault(label, {}).setdefault(value, []).append(name)
    merged = {}
    for label, values in holders.items():
        commonest = max(values, key=lambda value: len(values[value]))
        for value, names in values.items():
            merged[label if value == commonest else f"{label} ({', '.join(names)})"] = value
    return merged
