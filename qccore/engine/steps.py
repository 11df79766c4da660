"""Steps and chains as data. Counts, legends, sliders, explanations and docs derive from these."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from qccore.engine.conditions import AllOf, Condition, Satellite
from qccore.engine.masks import Bits, pack
from qccore.engine.quantities import Inputs, Mask, Quantity, Satellites
from qccore.profile import Profile, Setting

Index = tuple[int, ...]
"""An observation's place in the verdict: its row, and its column if there are any."""
_ALWAYS = AllOf(())


class Action(Enum):
    """What a step does to the observations that fail its test."""

    REJECT = "reject"
    MONITOR = "monitor"
    """Takes them out of use, though nothing is wrong with them."""
    ACCEPT = "accept"
    """Takes back every rejection so far."""
    ADJUST = "adjust"
    """Nothing but what it `assigns`, such as a larger error."""


class Outcome(NamedTuple):
    """What one step found."""

    fails: Bits = None
    unknown: Bits = None
    """Where it lacked an input."""
    marks: tuple[tuple[int, Bits], ...] = ()


class Remark(NamedTuple):
    """One step on one observation, in words."""

    value: str
    limit: str
    rival: int | None = None
    """The row of the observation that was kept in this one's place."""


class Vector(NamedTuple):
    """A setting that has a number for each type, channel or level."""

    setting: Setting
    by: str
    labels: tuple[Any, ...]
    along: Setting | None = None
    """The setting of the places between which it is interpolated, if it is a curve."""


class Excerpt(NamedTuple):
    """A step as a centre's own file has it."""

    kind: str
    file: str
    line: int
    comment: str
    text: str
    vectors: tuple[Vector, ...]


@dataclass(frozen=True, eq=False)
class Step:
    """One line of a chain: a selection, a test and an action."""

    name: str
    """The reason that it gives."""
    title: str
    stage: str
    meaning: str
    """What fails, as a phrase: "the satellite zenith angle is too large"."""
    test: Condition = _ALWAYS
    where: Condition | None = None
    action: Action = Action.REJECT
    switch: Setting | None = None
    also: tuple[Setting, ...] = ()
    """Its settings beside those that its conditions name."""
    requires: tuple[str, ...] | None = None
    """The variables that it needs, unless they are those of its quantities."""
    assigns: Mapping[Quantity, Callable[[Inputs], Any]] = field(default_factory=dict)
    """New values of quantities, for the later steps."""
    flag_bits: tuple[int, ...] = ()
    """The bits of the flag word that a failure sets."""
    marks: Mapping[int, Callable[[Inputs], Mask]] = field(default_factory=dict)
    """Other bits of that word, each with where the step sets it."""
    applies: Callable[[Inputs], bool] = lambda data: True
    """Whether it is meant for this dataset at all, as a check for CrIS is not for IASI."""
    why_not: Callable[[Inputs, "Step"], str | None] | None = None
    """Says why it can be evaluated nowhere, if `requires` alone cannot."""
    explain: Callable[[Inputs, Index], Remark | None] | None = None
    """Words it for one observation, if its comparisons alone would not be clear."""
    limits: Callable[[Any], dict[str, float]] | None = None
    """A satellite's limits by label, for a histogram, if its bounds do not name them."""
    worded: Callable[[Profile], tuple[str, str]] | None = None
    """Its title and meaning under a profile, if those state its limits."""
    excerpt: Excerpt | None = None

    def under(self, profile: Profile) -> "Step":
        """In the words for a profile, with the same cached results."""
        if self.worded is None or (words := self.worded(profile))[0] == self.title:
            return self
        step = replace(self, title=words[0], meaning=words[1])
        vars(step).update(outcome=self.outcome, assignments=self.assignments)
        return step

    @cached_property
    def condition(self) -> Condition:
        """The test, on the selected observations of the satellites for which it is on."""
        return self.test.where(self.where).where(Satellite(self.switch) if self.switch else None)

    @cached_property
    def settings(self) -> tuple[Setting, ...]:
        """Every setting that it reads; first those that are often tuned."""
        named = *self.test.where(self.where).settings, *self.also, self.switch
        distinct = {setting.key: setting for setting in named if setting}.values()
        return tuple(sorted(distinct, key=lambda setting: not setting.often_tuned))

    @cached_property
    def needs(self) -> tuple[str, ...]:
        """The variables without which it is not evaluated. "a|b" is met by either."""
        of_quantities = (need for one in self.condition.quantities for need in one.requires)
        return tuple(dict.fromkeys(of_quantities)) if self.requires is None else self.requires

    @property
    def gives_reason(self) -> bool:
        """Whether it takes observations out of use, and so has a reason and a bit of `failed`."""
        return self.action in (Action.REJECT, Action.MONITOR)

    def is_on(self, data: Inputs) -> bool:
        """Whether it applies to the dataset, and is switched on for any satellite."""
        switched = self.switch is None or any(on for on, _ in data.groups(self.switch))
        return switched and self.applies(data)

    @cached_property
    def outcome(self) -> Quantity:
        """Its `Outcome`, as a quantity, so that it is cached on what it reads."""

        def judge(data: Inputs) -> Outcome:
            if not self.is_on(data):
                return Outcome()
            fails, unknown = self.condition.bits(data)
            marks = ((bit, pack(where(data), data.shape)) for bit, where in self.marks.items())
            return Outcome(fails, unknown, tuple(marks))

        return Quantity(f"outcome of {self.name}", judge)

    @cached_property
    def assignments(self) -> dict[Quantity, Quantity]:
        """What it `assigns`, likewise."""
        assigns = self.assigns.items()
        return {old: Quantity(f"{old.name} after {self.name}", new) for old, new in assigns}


class Departures(NamedTuple):
    """Observed minus background in the verdict's shape, NaN where there is none."""

    signed: np.ndarray
    """What a bias is the mean of: the speed difference, for winds."""
    squared: np.ndarray
    """What an RMS is the root mean of: the squared vector difference, for winds."""
    unit: str


@dataclass(frozen=True, eq=False)
class Kind:
    """All that differs between winds, radiances and soundings."""

    name: str
    noun: str
    dims: tuple[str, ...]
    shape: Callable[[xr.Dataset], tuple[int, ...]]
    """That of a verdict. It raises InputError for a Dataset that cannot be checked."""
    quantities: tuple[Quantity, ...]
    """Those that a profile's own steps can select by and bound."""
    satellites: Callable[[Inputs, Profile], Satellites]
    satellite_index: Quantity
    details: Callable[[xr.Dataset, xr.Dataset], dict[str, Any]]
    """From observations and verdict, the summary's keys that only this kind has."""
    departures: Callable[[xr.Dataset], Departures | None] = lambda observations: None
    present: Quantity | None = None
    """Which slots hold an observation, unless all do."""
    has: Callable[[Inputs, str], bool] = lambda data, variable: variable in data
    """Whether the data give a variable."""
    fill: Callable[[Inputs, Setting, int | None, int | None], Setting | None] = (
        lambda data, setting, satellite, channel: setting
    )
    """A setting for a dataset, satellite and channel, with no placeholder; None if it is idle."""


@dataclass(frozen=True, eq=False)
class Stream:
    """The first steps of a chain, run on a few rows at a time because their inputs are large."""

    steps: tuple[Step, ...]
    keeps: tuple[Quantity, ...]
    """All that later steps may read of those inputs, and of what these steps assign."""
    rows: Callable[[Inputs], int]
    """How many to take at once."""
    doing: Callable[[Inputs], str]
    spares: Callable[[Inputs], Collection[Step | Quantity]] = lambda data: ()
    """For some data: its steps that no other reads, which are then cached on their own; and the
    quantities that no check will read, which are then assigned only in parts of the data."""


class Outputs(NamedTuple):
    """What a chain adds to the arrays that every verdict has."""

    variables: Mapping[str, Any] = {}
    notices: Iterable[str] = ()
    attrs: Mapping[str, str] = {}


@dataclass(frozen=True, eq=False)
class Chain:
    """The steps for one family of observations, in order."""

    name: str
    kind: Kind
    steps: tuple[Step, ...]
    outputs: Callable[[Inputs], Outputs]
    """Called after the last step."""
    report: Callable[[Inputs, xr.Dataset, dict[str, Any]], str]
    """From the verdict and its summary, the statistics as text."""
    own_steps_before: Mapping[Action, str]
    """The step before which a profile's own go, by their action; by default they go last."""
    quantities: tuple[Quantity, ...] = ()
    """Those of its own that a profile's steps can name, beside the kind's."""
    errors: Mapping[Quantity, int] = field(default_factory=dict)
    """What changes when an error is inflated, each with the power of the factor."""
    weights: tuple[Quantity, ...] = ()
    """What an explanation follows from step to step, where the steps change it."""
    follows: Callable[[Inputs, Index], Mapping[str, str]] | None = None
    """Gives more of that for one observation, as text by column."""
    other_settings: tuple[Setting, ...] = ()
    """Those of its section of a profile that belong to no step."""
    stream: Stream | None = None
    flags_every_failure: bool = True
    """If not, only the steps that an observation reaches set bits of its flag word."""

    @cached_property
    def checks(self) -> tuple[Step, ...]:
        """The steps that give a reason. Check i has reason i + 1, and bit i of `failed`."""
        return tuple(step for step in self.steps if step.gives_reason)

    @cached_property
    def reasons(self) -> tuple[str, ...]:
        """The name of each `reason` code."""
        return ("kept", *(check.name for check in self.checks))

    @cached_property
    def stages(self) -> tuple[str, ...]:
        """The stages, in the order in which they first act."""
        return tuple(dict.fromkeys(step.stage for step in self.steps))

    @cached_property
    def settings(self) -> tuple[Setting, ...]:
        """Those of all its steps, and the others."""
        named = *(one for step in self.steps for one in step.settings), *self.other_settings
        return tuple({one.key: one for one in named}.values())

    def with_steps(self, added: Iterable[Step]) -> "Chain":
        """The chain with more steps, each in the place for its action."""
        added, steps = sorted(added, key=lambda step: step.action is Action.MONITOR), []
        for step in (*self.steps, None):
            name = step.name if step else None
            steps += [one for one in added if self.own_steps_before.get(one.action) == name]
            steps += [step] if step else []
        return replace(self, steps=tuple(steps)) if added else self

    def quantity(self, name: str) -> Quantity:
        """One of those that a profile's steps can name."""
        return {one.name: one for one in (*self.kind.quantities, *self.quantities)}[name]

    def step(self, name: str) -> Step:
        """The step of a name."""
        return {step.name: step for step in self.steps}[name]

    def title(self, reason: str) -> str:
        """A reason in words. One that this chain does not give, such as "kept", is capitalised."""
        titles = (step.title for step in self.steps if step.name == reason)
        return next(titles, reason.replace("_", " ").capitalize())
