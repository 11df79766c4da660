"""One view's way through its chain, worked out by the chain's own steps."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from qccore.checks import ABSENT
from qccore.instruments import chain_name
from qccore.profile import Profile
from qccore.radiances.blocks import Block
from qccore.radiances.infrared import gross
from qccore.radiances.infrared import plan as infrared
from qccore.radiances.infrared.profiles import Digest
from qccore.radiances.infrared.state import State
from qccore.radiances.microwave import chain as microwave
from qccore.verdict import reason_names

PASSED, FAILED, NOT_EVALUATED, NOT_APPLIED = "passed", "failed", "not evaluated", "does not apply"


class StepEffect(NamedTuple):
    """Each channel's weight (K⁻²) and bound (K) after an infrared step."""

    name: str
    """A check's name, or start, terrain, tropics, inflation or selection."""
    weight: np.ndarray
    bound: np.ndarray
    outcome: np.ndarray | None
    """For a check, each channel's PASSED, FAILED or NOT_EVALUATED."""


class Comparison(NamedTuple):
    """One value beside its limit, for each channel. NaN where there is none."""

    check: str
    quantity: str
    value: np.ndarray
    limit: np.ndarray
    outcome: np.ndarray


class ViewExplanation(NamedTuple):
    """Why each channel of one view was kept or rejected. Steps that did not run are left out."""

    channels: np.ndarray
    reasons: list[str]
    """The verdict's reason for each channel; empty where there is no observation."""
    brightness_temperature: np.ndarray
    departure: np.ndarray
    steps: list[StepEffect]
    """Infrared only."""
    comparisons: list[Comparison]
    """Every microwave row; for infrared, the checks that compare a value with a limit."""
    facts: dict[str, float]
    """Infrared only: the verdict's values for the whole view, such as `cloud_pressure`."""


def explain_view(
    observations: xr.Dataset, verdict: xr.Dataset, profile: Profile, index: int
) -> ViewExplanation:
    """Explain view `index` under the profile that gave the verdict. Reads that view's profiles."""
    index = range(observations.sizes["fov"])[index]
    rows, view = slice(index, index + 1), verdict.isel(fov=index)
    explain = _infrared if chain_name(observations) == "infrared" else _microwave
    scene, temperature, steps, comparisons = explain(observations, profile, rows)
    names = reason_names(verdict)
    return ViewExplanation(
        scene.channels.numbers,
        ["" if code == ABSENT else names[code] for code in view["reason"].values],
        temperature[0],
        scene.table("departure")[0],
        steps,
        comparisons,
        {str(name): float(value) for name, value in view.data_vars.items() if not value.dims},
    )


_Parts = tuple[Block, np.ndarray, list[StepEffect], list[Comparison]]


def _infrared(observations: xr.Dataset, profile: Profile, rows: slice) -> _Parts:
    plan, shape = infrared.Plan(observations, profile), (1, observations.sizes["channel"])
    scene, state = plan.scene(rows, Digest.empty(shape)), State.blank(shape)
    steps = []

    def watch(name: str) -> None:
        outcome = None
        if bit := infrared.BITS.get(name):
            found = [state.failed[0] & bit != 0, state.unknown[0] & bit != 0]
            outcome = np.select(found, [FAILED, NOT_EVALUATED], PASSED)
        steps.append(StepEffect(name, state.weight[0].copy(), state.bound[0].copy(), outcome))

    plan.screen(scene, state, watch)
    plan.judge(scene, state, watch)
    early, late, digest = plan.early_limits, plan.late_limits, scene.digest
    compared = {
        "model_top": ("τ at the model top", digest.top_transmittance, early.min_top_transmittance),
        "cloud": ("τ at the cloud top", digest.cloud_transmittance, late.cloud_transmittance),
        "gross": ("|O-P| (K)", np.abs(scene.departure), gross.gross_limits(scene, state, late)),
    }
    comparisons = [
        Comparison(step.name, quantity, _row(value, shape), _row(limit, shape), step.outcome)
        for step in steps
        if step.outcome is not None and step.name in compared
        for quantity, value, limit in [compared[step.name]]
    ]
    return scene, scene.brightness_temperature, steps, comparisons


def _microwave(observations: xr.Dataset, profile: Profile, rows: slice) -> _Parts:
    plan = microwave.Plan(observations, profile)
    scene, comparisons = plan.scene(rows), []
    for row in plan.rows:
        for test in microwave.tests_of(row, scene):
            applies, known, exceeds = (
                _row(flag, scene.shape) > 0 for flag in (test.applies, test.known, test.exceeds)
            )
            outcomes = [NOT_APPLIED, NOT_EVALUATED, FAILED]
            outcome = np.select([~applies, ~known, exceeds], outcomes, PASSED)
            value, limit = _row(test.value, scene.shape), _row(test.limit, scene.shape)
            comparisons.append(Comparison(row.check.name, test.quantity, value, limit, outcome))
    return scene, scene.temperature, [], comparisons


def _row(values: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    return np.broadcast_to(values, shape)[0].astype(float)
