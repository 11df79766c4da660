"""A block of views with all that the infrared steps read."""

from functools import cached_property

import numpy as np
import xarray as xr

from qccore import instruments
from qccore.radiances import planck
from qccore.radiances.blocks import LAND, SEA, Block, read_only
from qccore.radiances.channels import Channels, channel_numbers, resolution_of
from qccore.radiances.infrared.profiles import Digest, Profiles, read_profiles
from qccore.radiances.instrument_flags import Fault


def wavenumbers_of(observations: xr.Dataset) -> np.ndarray:
    """Each channel's wavenumber (cm⁻¹): the data's own, else the instrument's."""
    key, numbers = instruments.instrument_key(observations), channel_numbers(observations)
    described = instruments.wavenumbers(key, numbers, resolution_of(observations))
    if "wavenumber" not in observations.variables:
        return described
    stated = observations["wavenumber"].values
    return np.where(stated > 0, stated, described)


class Scene(Block):
    """A block, with its part of the digest and the instrument flags that reject."""

    def __init__(
        self,
        observations: xr.Dataset,
        channels: Channels,
        rows: slice,
        digest: Digest,
        faults: tuple[Fault, ...],
    ) -> None:
        super().__init__(observations, channels, rows)
        self.digest, self.faults = digest, faults
        self.water_increment = np.full(self.shape[0], np.nan, np.float32)
        self.mean_skin_jacobian = self.water_increment.copy()

    @cached_property
    def profiles(self) -> Profiles:
        """Read when first asked for, which no step after the cloud search does."""
        return read_profiles(self)

    @cached_property
    def surface_transmittance(self) -> np.ndarray:
        """τ₀."""
        return read_only(self.profiles.transmittance[..., 0])

    @cached_property
    def wavenumber(self) -> np.ndarray:
        """ν (cm⁻¹)."""
        stated = self.read("wavenumber", ("channel",))
        return stated if (stated > 0).all() else read_only(wavenumbers_of(self.observations))

    @cached_property
    def departure(self) -> np.ndarray:
        """d (K)."""
        return self.table("departure")

    @cached_property
    def skin_jacobian(self) -> np.ndarray:
        """Js."""
        return self.table("jacobian_skin")

    @cached_property
    def brightness_temperature(self) -> np.ndarray:
        """The observed value (K), from the radiance if need be."""
        if "brightness_temperature" in self or "radiance" not in self:
            return self.table("brightness_temperature")
        return read_only(planck.brightness_temperature(self.table("radiance"), self.wavenumber))

    @cached_property
    def sea_fraction(self) -> np.ndarray:
        """From `sea_fraction`, else `land_fraction`, else a surface that is plain sea or land."""
        fraction = self.views("sea_fraction")
        if np.isnan(fraction).any():
            by_type = np.select([self.surface == SEA, self.surface == LAND], [1, 0], np.nan)
            for stand_in in (1 - self.views("land_fraction"), by_type):
                fraction = np.where(np.isnan(fraction), stand_in, fraction)
        return read_only(fraction)
