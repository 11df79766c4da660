"""The steps in order, as one profile sets them for one dataset."""

from collections.abc import Callable, Hashable

import numpy as np
import xarray as xr

from qccore.checks import Check
from qccore.instruments import key_of
from qccore.profile import Profile
from qccore.radiances import selection
from qccore.radiances.channels import channels_of
from qccore.radiances.infrared import cloud, gross, nsst, screening, surface
from qccore.radiances.infrared.profiles import Digest
from qccore.radiances.infrared.scene import Scene
from qccore.radiances.infrared.state import State, Step
from qccore.radiances.instrument_flags import rejecting_faults
from qccore.radiances.limits import limits_of
from qccore.radiances.tally import Tally, bit_of

EARLY = screening.STEPS
LATE = (cloud.STEP, *surface.STEPS, nsst.STEP, *gross.STEPS)
CHECKS: tuple[Check, ...] = (
    *(step.check for step in (*EARLY, *LATE) if step.check),
    selection.UNCORRECTED,
    selection.UNSELECTED_INFRARED,
    selection.STORED,
)
_EARLY_LIMITS = (*(setting for step in EARLY for setting in step.settings), cloud.CLEAR_SHARE)
_LATE_LIMITS = (
    *(setting for step in LATE for setting in step.settings),
    cloud.CLOUD_ON,
    gross.TROPICS_ON,
)
BITS = {check.name: bit_of(CHECKS, check) for check in CHECKS}

Watcher = Callable[[str], None]
"""Called with each step's name once it has run."""


def _unwatched(step: str) -> None:
    pass


class Plan:
    """Runs the steps on a block of views."""

    def __init__(self, observations: xr.Dataset, profile: Profile) -> None:
        self.observations, self.profile = observations, profile
        self.channels = channels_of(observations, profile)
        satellite = self.channels.satellite
        self.faults = rejecting_faults(profile, satellite)
        self.early = [step for step in EARLY if self._runs(step)]
        self.late = [step for step in LATE if self._runs(step)]
        self.early_limits = limits_of(profile, satellite, _EARLY_LIMITS)
        self.late_limits = limits_of(profile, satellite, _LATE_LIMITS)

    @property
    def early_key(self) -> Hashable:
        """All that steps 1 to 6 and the cloud search take from the profile."""
        values = self.channels.values
        return (
            tuple(step.name for step in self.early),
            self.early_limits.tobytes(),
            self.faults,
            *(values[name].tobytes() for name in ("error", "use", "cloud_detection")),
        )

    def scene(self, rows: slice, digest: Digest) -> Scene:
        """The inputs of some views, with their own part of a digest."""
        return Scene(self.observations, self.channels, rows, digest, self.faults)

    def screen(self, scene: Scene, state: State, watch: Watcher = _unwatched) -> None:
        """Start a blank state, run steps 1 to 6, and fill in the digest."""
        state.bound[...] = scene.error
        with np.errstate(over="ignore", divide="ignore"):
            np.divide(1, np.square(scene.error), out=state.weight)
        np.copyto(state.weight, 0, where=~scene.present)
        watch("start")
        scene.digest.top_transmittance[...] = scene.profiles.transmittance[..., -1]
        _apply(self.early, scene, state, self.early_limits, watch)
        cloud.search(scene, state, self.early_limits)

    def judge(self, scene: Scene, state: State, watch: Watcher = _unwatched) -> np.ndarray | None:
        """Run the other steps, which read no profile. Gives the stored bits carried over."""
        _apply(self.late, scene, state, self.late_limits, watch)
        carried = selection.select(CHECKS, scene, self.profile, Tally(state.failed, state.unknown))
        if carried is not None:
            rejected = state.failed & (BITS["uncorrected"] | BITS["stored"]) != 0
            np.copyto(state.weight, 0, where=rejected)
        watch("selection")
        return carried

    def _runs(self, step: Step) -> bool:
        named = map(key_of, self.profile[step.instruments]) if step.instruments else None
        applies = named is None or self.channels.instrument in named
        return applies and self.profile.for_satellite(step.switch, self.channels.satellite)


def _apply(steps: list[Step], scene: Scene, state: State, limits: object, watch: Watcher) -> None:
    for step in steps:
        step.apply(scene, state, limits, BITS.get(step.name, np.uint16(0)))
        watch(step.name)
