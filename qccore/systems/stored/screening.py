"""Further screening: limits that tighten any system's decisions, all off until they are set."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from qccore.engine.conditions import AtLeast, AtMost, Bound, Is
from qccore.engine.masks import both, either, negated
from qccore.engine.quantities import Inputs, Mask, Quantity, quantity
from qccore.engine.steps import Action, Chain, Step
from qccore.instruments import instrument_key, key_of
from qccore.profile import Number, Profile, Setting
from qccore.radiances import quantities as radiance
from qccore.systems.cmc.winds.selection_rules import RULES, blocked_by_rule, deciding_rule
from qccore.winds import gsi_types
from qccore.winds import quantities as wind

STAGE = "Further screening"


def _radiance_error(data: Inputs) -> np.ndarray:
    return radiance.read(data, "final_error")


FINAL_ERRORS = {
    "amv": gsi_types.final_error,
    "radiance": Quantity("final_error", _radiance_error, "Final error", "K", ("final_error",)),
}


@quantity("QI", "%", requires=("qi2|qi1",))
def screened_qi(data: Inputs) -> np.ndarray:
    """Without forecast, else with."""
    known = data.known(wind.qi2)
    return data[wind.qi2] if known is True else np.where(known, data[wind.qi2], data[wind.qi1])


def _over_error(departure: Quantity, error: Quantity) -> Quantity:
    needs, title = (*departure.requires, "final_error"), f"{departure.title} over the final error"
    return Quantity(
        "over_final_error", lambda data: data[departure] / data[error], title, "", needs
    )


def _limits(name: str, label: str, meaning: str, span: Number, unit: str) -> tuple[Setting, ...]:
    """A limit for all or for one satellite, for one type of wind, and for one channel."""
    keys = ("screen", "screen.types.{type}", "screen.instruments.{instrument}.channels.{channel}")
    general = Setting(f"screen.{name}", label, meaning, span, None, unit, often_tuned=True)
    narrow = replace(general, often_tuned=False)
    return (
        replace(general, per_satellite=True),
        replace(
            narrow, key=f"{keys[1]}.{name}", meaning="The same for one GSI type", instances=_types
        ),
        replace(
            narrow, key=f"{keys[2]}.{name}", meaning="The same for one channel", instances=_one
        ),
    )


def _types(data: Inputs, setting: Setting, satellite: int | None, _: object) -> list[Setting]:
    present = {t for t, own in data[gsi_types.pairs][0] if t >= 0 and satellite in (None, own)}
    return [
        replace(setting, key=setting.key.format(type=t), label=f"Type {gsi_types.type_name(t)}")
        for t in sorted(present)
    ]


def _one(data: Inputs, setting: Setting, *_: object) -> list[Setting]:
    return [replace(setting, label=f"{setting.label}, this channel")]


def _exceptions(data: Inputs, profile: Profile, name: str) -> tuple[tuple[int, float], ...]:
    """The types or channels that have a limit of their own."""
    winds = data.kind.name == "amv"
    found = []
    for key, value in profile.given("screen.types." if winds else "screen.instruments."):
        _, _, whose, *_, last = parts = key.split(".")
        if last == name and (winds or key_of(whose) == instrument_key(data.observations)):
            found.append((int(parts[-2]), value))
    return tuple(found)


def _groups(data: Inputs, setting: Setting) -> list[tuple[Any, Mask]]:
    """A type's or a channel's limit comes before a satellite's, and that before the general one."""
    by = gsi_types.gsi_type if data.kind.name == "amv" else radiance.channel
    given = data.of_profile(_exceptions, setting.key.rpartition(".")[2])
    own = [(value, data[by] == code) for code, value in given]
    others = negated(either(*(rows for _, rows in own)))
    return [*((value, both(rows, others)) for value, rows in data.groups(setting)), *own]


_QI = _limits("min_qi", "QI at least", "QI without forecast, else with", Number(0, 101), "%")
_SPEED = _limits("min_speed", "Speed at least", "A slower wind fails", Number(0, 50, 0.5), "m/s")
_ZENITH = _limits(
    "max_zenith", "Zenith angle at most", "The satellite's zenith angle", Number(0, 90, 0.5), "°"
)
_DEPARTURE = _limits(
    "max_departure",
    "Departure at most",
    "The size of O−B: of the vector for winds (m/s), and in K for radiances",
    Number(0, 50, 0.05),
    "",
)
_NORMALISED = _limits(
    "max_normalised_departure",
    "Departure over error at most",
    "The size of O−B over the final error that the centre assigned",
    Number(0, 10, 0.05),
    "",
)
SETTINGS = (*_QI[:2], *_SPEED[:2], *_ZENITH, *_DEPARTURE, *_NORMALISED)


def _step(kind: str, bound: type[Bound], what: Quantity, limits: tuple[Setting, ...]) -> Step:
    return Step(
        "screen_" + limits[0].key.split("_", 1)[1],
        f"Screen: {what.title}",
        STAGE,
        f"it is {'below' if bound is AtLeast else 'above'} the screening limit",
        bound(what, limits[0], groups=_groups),
        also=(limits[1 if kind == "amv" else 2],),
    )


@quantity("Quality that a rule asks for", "%")
def _rule_quality(data: Inputs) -> np.ndarray:
    asked = [0, *(rule.get("quality", 0) for rule in data[RULES])]
    return np.array(asked, np.float32)[data[deciding_rule]]


_ASKED = Quantity("rule asks", lambda data: data[_rule_quality] > 0)
_RULES = Step(
    "screen_rules",
    "Screen: selection rules",
    STAGE,
    "a selection rule blocks it, or asks for a higher QI",
    Is(blocked_by_rule, False) & AtLeast(screened_qi, _rule_quality).where(Is(_ASKED)),
    also=(RULES,),
    requires=(),
)
_LIMITS: dict[str, list[tuple[type[Bound], Quantity, tuple[Setting, ...]]]] = {
    "amv": [
        (AtLeast, screened_qi, _QI),
        (AtLeast, wind.speed, _SPEED),
        (AtMost, wind.zenith, _ZENITH),
        (AtMost, wind.departure, _DEPARTURE),
        (AtMost, _over_error(wind.departure, FINAL_ERRORS["amv"]), _NORMALISED),
    ],
    "radiance": [
        (AtMost, radiance.zenith, _ZENITH),
        (AtMost, radiance.absolute_departure, _DEPARTURE),
        (AtMost, _over_error(radiance.absolute_departure, FINAL_ERRORS["radiance"]), _NORMALISED),
    ],
}
_STEPS = {kind: [_step(kind, *row) for row in rows] for kind, rows in _LIMITS.items()}


@lru_cache(maxsize=64)
def with_screening(chain: Chain, rules: bool) -> Chain:
    """A chain with the screening limits, and with the selection rules unless it has them."""
    kind = chain.kind.name
    screened = chain.with_steps([*_STEPS.get(kind, ()), *[_RULES] * (rules and kind == "amv")])
    if chain.own_steps_before or kind not in _STEPS:
        return screened
    # An error that the profile inflates must be so before the screening reads it.
    return replace(screened, own_steps_before={Action.ADJUST: _STEPS[kind][0].name})
