"""A rerun of a centre's rules, held to the decisions in its files.

A file seldom has every check's input. What it rejects and the baseline would keep was rejected by
something that cannot be rerun, and so stays rejected whatever is relaxed.
"""

import json
from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from qccore.engine.conditions import Comparison, Rule
from qccore.engine.masks import Bits, common, pack, unpack, without
from qccore.engine.quantities import Inputs, Quantity
from qccore.engine.running import standing, walk
from qccore.engine.steps import Chain, Outputs, Step
from qccore.flags.compare import UNEXPLAINED
from qccore.flags.origin import stored_by
from qccore.profile import Profile, Setting, Switch
from qccore.systems.stored import reasons
from qccore.text import counted, in_words

HOLD = Setting(
    "stored.hold",
    "Hold stored rejections",
    "What the file rejects and the baseline would keep stays rejected; on in the profile gsi",
    Switch(),
    False,
)
SETTINGS = (HOLD,)


class _Baseline(NamedTuple):
    passing: Bits
    unexplained: Bits
    contradictions: dict[str, int]
    """By step, what the file keeps and the baseline rejects."""


def _baseline_profile(data: Inputs, profile: Profile) -> tuple[Profile, Hashable]:
    return profile.baseline, profile.file_stamps()


def _count(bits: Bits) -> int:
    return 0 if bits is None else int(np.bitwise_count(bits).sum())


def _decided(data: Inputs) -> bool:
    return data.whole[reasons.occurring] != {reasons.UNDECIDED}


@cache
def _baseline(plain: Chain) -> Quantity:
    def run(data: Inputs) -> _Baseline:
        base = Inputs(plain, data.observations, data.of_profile(_baseline_profile)[0], data.memo)
        base.progress, codes = data.progress, data[reasons.codes]
        used, against = pack(codes == reasons.USED, data.shape), {}
        for step, outcome in walk(base):
            reached = common(base[standing].passing, used)
            if step.gives_reason and (count := _count(common(outcome.fails, reached))):
                against[step.name] = count
        passing, rejected = base[standing].passing, pack(codes != reasons.UNDECIDED, data.shape)
        return _Baseline(passing, common(passing, without(rejected, used)), against)

    return Quantity("baseline", run)


@cache
def _step(plain: Chain) -> Step:
    def held(data: Inputs) -> Iterator[Comparison]:
        fails = unpack(data.whole[_baseline(plain)].unexplained, data.whole.shape)[data.rows]
        yield Comparison("Stored decision", "", None, "", None, fails)

    meaning = "the file rejects it and the baseline would not, so its cause cannot be rerun"
    return Step(UNEXPLAINED, "Unexplained", "Unexplained", meaning, Rule(held), applies=_decided)


@lru_cache(maxsize=64)
def against_stored(chain: Chain, plain: Chain, hold: bool) -> Chain:
    """A chain that says where its baseline, `plain`, contradicts the file, and may hold to it."""

    def outputs(data: Inputs) -> Outputs:
        own, changed = chain.outputs(data), data.profile != data.profile.baseline
        if not (_decided(data) or changed):
            return own
        baseline = data[_baseline(plain)]
        attrs = {"contradictions": json.dumps(baseline.contradictions)} if _decided(data) else {}
        said = {
            "contradiction": _contradiction(data, baseline.contradictions),
            "at_most": _at_most(data, baseline.passing) if changed else "",
        }
        said = {name: sentence for name, sentence in said.items() if sentence}
        return Outputs(
            own.variables, [*said.values(), *own.notices], {**own.attrs, **attrs, **said}
        )

    steps = (*chain.steps, *[_step(plain)] * hold)
    return replace(
        chain, steps=steps, outputs=outputs, other_settings=(*chain.other_settings, HOLD)
    )


def _contradiction(data: Inputs, counts: dict[str, int]) -> str:
    if not counts:
        return ""
    titles = {step.name: f"“{step.title}”" for step in data.chain.steps if step.excerpt}
    steps = ", ".join(f"{titles.get(name, name)} {count:,}" for name, count in counts.items())
    used = counted(sum(counts.values()), data.kind.noun)
    return (
        f"Contradiction: {stored_by(data.observations).upper()} used {used} that the baseline "
        f"rejects ({steps}), so this is not the configuration of that run."
    )


def _at_most(data: Inputs, before: Bits) -> str:
    """What is gained has not passed the steps that lack their inputs."""
    gained, outcomes = without(data[standing].passing, before), data[standing].outcomes.items()
    unsure = [step for step, outcome in outcomes if _count(common(outcome.unknown, gained))]
    unsure = [step for step in unsure if step.gives_reason]
    if not unsure:
        return ""
    titles = in_words([f"“{step.title}”" for step in unsure])
    return (
        f"The what-if gains at most {counted(_count(gained), data.kind.noun)}: for want of inputs, "
        f"{titles} could not be evaluated on some of them, and may reject those."
    )
