"""The chains of the `stored` profile: the file's decisions and reasons, exactly."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import xarray as xr

from qccore.engine.quantities import Inputs
from qccore.engine.running import carried_flags, standing
from qccore.engine.steps import Action, Chain, Outputs, Step
from qccore.flags.origin import has_cmc_words, stored_by
from qccore.flags.tables import ABSENT_WORD
from qccore.profile import Profile
from qccore.systems.cmc.carrying import stored_words
from qccore.systems.stored import reasons, screening
from qccore.winds import satellites, statistics
from qccore.winds.report import report

_WORD = Step(
    "flag_word",
    "CMC flag word",
    reasons.STAGE,
    "the file has one, which is taken over as it is",
    action=Action.ADJUST,
    assigns={carried_flags: lambda data: data[stored_words] * (data[stored_words] != ABSENT_WORD)},
    applies=lambda data: has_cmc_words(data.observations),
)
WIND_SETTINGS = (satellites.NAME, satellites.ORBIT, *statistics.SETTINGS)
"""Those of the section `amv` that bear on names and statistics, under any system."""


def chain_for(default: Chain, observations: xr.Dataset, profile: Profile) -> Chain:
    """The chain for some observations, from that of the default system."""
    return stored_chain(default, reasons.source_of(observations))


def every_chain(default: Chain, profile: Profile) -> list[Chain]:
    """All that `chain_for` can give."""
    return [stored_chain(default, source) for source in reasons.sources(default.kind.name)]


@cache
def stored_chain(default: Chain, source: reasons.Source) -> Chain:
    """One centre's reasons."""
    kind, error = default.kind, screening.FINAL_ERRORS.get(default.kind.name)
    return Chain(
        default.name,
        kind,
        (*[_WORD] * (source[0] == "cmc"), *reasons.steps(source).values()),
        _outputs,
        report if kind.name == "amv" else default.report,
        own_steps_before={},
        errors={error: 1} if error else {},
        other_settings=WIND_SETTINGS if kind.name == "amv" else (),
    )


def _outputs(data: Inputs) -> Outputs:
    observations, variables = data.observations, dict[str, Any]()
    if data.kind.name == "radiance":
        variables["channel"] = observations["channel"].values
    elif data.kind.name == "sounding":
        stored = (str(name) for name in observations.data_vars if str(name).startswith("stored_"))
        variables = {name.removeprefix("stored_"): observations[name].variable for name in stored}
    screened = ", and not screened out" * (data.profile != data.profile.baseline)
    means = f"used by {stored_by(observations).upper()}{screened}"
    return Outputs(variables, _notices(data), {"kept_means": means})


def _notices(data: Inputs) -> Iterator[str]:
    if data[reasons.occurring] == {reasons.UNDECIDED}:
        yield (
            "The files store no decisions, so the profile stored keeps nothing: "
            "choose one that has rules, such as gsi or cmc-2016."
        )
    elif any(
        found.fails is not None and step.stage != reasons.STAGE
        for step, found in data[standing].outcomes.items()
    ):
        yield (
            "Further screening only takes away: the centre's thinning might refill an emptied "
            "box with an observation that it had thinned out."
        )
