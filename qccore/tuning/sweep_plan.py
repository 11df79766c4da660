"""What a sweep tries: one setting's values, and the datasets on which it can matter."""

import itertools
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np
import xarray as xr

from qccore import instruments
from qccore.chains import all_chains
from qccore.engine.steps import Chain
from qccore.errors import ProfileError
from qccore.observations import DatasetKey
from qccore.profile import Choice, Number, Profile, Setting, Switch
from qccore.profile.registry import resolve, resolve_in
from qccore.profile.types import to_text

MAX_VALUES = 200
BY_CONSTRUCTION = (
    "Tightening a limit on O−B improves O−B statistics by construction. That does not show that "
    "the analysis or the forecast would be better."
)
RADIANCE_CHAINS = ("infrared", "microwave")
_KINDS = {
    **dict.fromkeys(("amv", "gsi"), ("amv",)),
    **dict.fromkeys(("radiance", *RADIANCE_CHAINS), ("radiance",)),
    "sounding": ("sounding",),
    "screen": ("amv", "radiance"),
    "stored": ("amv", "radiance", "sounding"),
}
"""The kinds of observation that each section of a profile is for."""
_WINDS_ONLY = {"types", "min_qi", "min_speed"}
_DEPARTURES = re.compile("departure|u_background")
_DECIMAL = r"\s*([+-]?[0-9]{1,9}(?:\.[0-9]{0,9})?|[+-]?\.[0-9]{1,9})\s*"


@dataclass(frozen=True)
class SweepPlan:
    """Values of one setting, each to be set against the `reference` profile."""

    key: str
    values: tuple[Any, ...]
    reference: Profile
    satellite: int | None = None
    """Count only this satellite's winds. All are still checked and thinned together."""
    channel: int | None = None
    """Count only this channel's radiances."""

    @property
    def setting(self) -> Setting:
        """The setting's declaration."""
        return setting_of(self.key, self.reference)

    @property
    def reference_value(self) -> Any:
        """The reference's own value or, where it has none, that of the centre's files."""
        return self.reference.in_force(self.key)

    def profile(self, value: Any) -> Profile:
        """The reference with one value of the setting."""
        return self.reference.set({self.key: value})

    def concerns(self, dataset: DatasetKey) -> bool:
        """Whether the setting can bear on a dataset, as far as its key tells."""
        section, *parts = self.key.split(".")
        if section == "steps":
            named = (step for step in self.reference["steps"] if parts[:1] in ([], [step["name"]]))
            return not parts or any(step["kind"] == dataset.kind for step in named)
        if section == "ufo":
            kinds = (c.kind.name for c in all_chains(self.reference) if checks_of(self.key, c))
            return dataset.kind in kinds
        if dataset.kind not in _KINDS[section]:
            return False
        if dataset.kind != "radiance":
            return "instruments" not in parts
        if section == "screen" and _WINDS_ONLY.intersection(parts):
            return False
        if section in RADIANCE_CHAINS and dataset.instrument in instruments.known_instruments():
            infrared = instruments.family(dataset.instrument) == "IA"
            if infrared != (section == "infrared"):
                return False
        own = {"satellites": str(dataset.satellite), "instruments": dataset.instrument}
        return all(own.get(a, b) == b for a, b in itertools.pairwise(parts))

    def counted(self, observations: xr.Dataset) -> np.ndarray | None:
        """Which observations count, in a shape that broadcasts to the verdict's; None for all."""
        if self.channel is not None and "channel" in observations.dims:
            return observations["channel"].values == self.channel
        if self.satellite is not None and "satellite" in observations.variables:
            return observations["satellite"].values == self.satellite
        return None


def setting_of(key: str, profile: Profile) -> Setting:
    """A key's declaration. An own step's limit has its quantity's unit, and ends at its other."""
    chains = all_chains(profile) if key.startswith("steps.") else ()
    own = (setting for chain in chains for setting in chain.settings if setting.key == key)
    setting, (step, _, end) = next(own, resolve_in(profile, key).setting), key.rpartition(".")
    if chains and end in ("min", "max") and isinstance(span := setting.type, Number):
        other = profile[f"{step}.{'max' if end == 'min' else 'min'}"]
        ends = {} if other is None else {"high" if end == "min" else "low": other}
        return replace(setting, type=replace(span, **ends))
    return setting


def checks_of(key: str, chain: Chain) -> list[str]:
    """The steps of a chain that declare a setting."""
    declared = {key, key.rpartition(".")[0], resolve(key).setting.key}
    return [step.name for step in chain.steps if any(s.key in declared for s in step.settings)]


def limits_departures(key: str, chain: Chain) -> bool:
    """Whether a setting belongs to a step that judges by O−B, or to the stage of one."""
    judging = [step for step in chain.steps if any(map(_DEPARTURES.match, step.needs))]
    stages = {step.stage for step in judging}
    own = map(chain.step, checks_of(key, chain))
    return any(step in judging or (not step.gives_reason and step.stage in stages) for step in own)


def plan(
    key: str, values: str | Iterable[Any], reference: Profile, **only: int | None
) -> SweepPlan:
    """A plan with its key and values checked. Text is split by `split_values`."""
    key = resolve_in(reference, key).key
    if key.partition(".")[0] not in (*_KINDS, "steps", "ufo"):
        raise ProfileError(f"{key} is not a setting of the checks, so it cannot be swept")
    given = split_values(values) if isinstance(values, str) else list(values)
    if not 0 < len(given) <= MAX_VALUES:
        raise ProfileError(f"{key}: a sweep takes 1 to {MAX_VALUES} values, not {len(given):,}")
    parsed = dict.fromkeys(reference.set({key: value})[key] for value in given)
    return SweepPlan(key, tuple(parsed), reference, **only)


def split_values(text: str) -> list[str]:
    """The values in "1,2,3", "1 2 3", "1,5; 2,5", "[1,2],[1,2,3]" or "FROM:TO:STEP"."""
    depths = np.cumsum([(c in "[{") - (c in "]}") for c in text])
    outside = [n for n, depth in enumerate(depths) if depth == 0]
    marks = ";" if any(text[n] == ";" for n in outside) else ","
    if marks == "," and re.fullmatch(r"[-−+.0-9,\s]*", text):
        marks += " \t\n"
    cuts = [-1, *(n for n in outside if text[n] in marks), len(text)]
    words = (text[a + 1 : b].strip() for a, b in itertools.pairwise(cuts))
    return [value for word in words if word for value in _expanded(word)]


def _expanded(word: str) -> list[str]:
    if re.fullmatch(f"{_DECIMAL}:{_DECIMAL}", word):
        raise ProfileError(f"{word}: a range needs a step, as in 55:75:5")
    if not (found := re.fullmatch(":".join([_DECIMAL] * 3), word)):
        return [word]
    first, last, step = map(Decimal, found.groups())
    if not step:
        raise ProfileError(f"{word}: the step cannot be 0")
    step = abs(step) if last >= first else -abs(step)
    if (last - first) / step >= MAX_VALUES:
        raise ProfileError(f"{word}: that step gives more than {MAX_VALUES} values")
    return [str(first + n * step) for n in range(int((last - first) / step) + 1)]


def suggested_values(setting: Setting, value: Any, also: Any = None) -> str:
    """Values worth trying first, as text: all the choices, or round numbers about `value`."""
    kind, given = setting.type, [each for each in (value, also) if each is not None]
    if isinstance(kind, Switch | Choice):
        return ", ".join(kind.options if isinstance(kind, Choice) else ("false", "true"))
    values = sorted({*_about(kind, value), *given}) if isinstance(kind, Number) else given
    return ", ".join(map(to_text, dict.fromkeys(values)))


def _about(kind: Number, value: float | None) -> list[float]:
    span = kind.high - kind.low
    wanted = max(span / 8 if value is None else min(span / 20, abs(value) / 4 or span), kind.step)
    decade = 10 ** math.floor(math.log10(wanted))
    step = max(n * decade for n in (1, 2, 5) if n == 1 or n * decade <= wanted)
    centre = kind.low + 4 * step if value is None else value
    tried = (round(centre + n * step, 12) if n else centre for n in sorted(range(-8, 9), key=abs))
    return [number for number in tried if kind.low <= number <= kind.high][:9]
