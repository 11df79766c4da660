"""JEDI's observation files (IODA), with groups or with the older `name@Group` variables.

Case and underscores in a name do not matter, and a damaged optional variable costs only itself. The
cycle is `date_time`, else the middle of the window whose start is in the name: six hours long from
03, 09, 15 or 21 UTC, and otherwise until its last observation. A file with `Gsi` groups is thinned.

Of these groups the first that exists is taken:
- observed: `DerivedObsValue`, `ObsValue`;
- O−B: `ombg`; the observation minus `hofx`, `hofx0`, `GsiHofXBc` or, with a notice, `GsiHofX`;
- bias correction, as added to the background: `ObsBias`, `ObsBias0`, `GsiHofXBc` − `GsiHofX` or,
  with a notice, `GsiBc`, which has either sign; and each `*Predictor` is a predictor;
- decision: `EffectiveQC0`, `EffectiveQC`, `GsiEffectiveQC`, `GsiUseFlag`; GSI's reasons come from
  `PreQC` and `PreUseFlag`;
- error: `GsiInputObsError`, `ObsError`; final error: `EffectiveError` or `GsiFinalObsError`.

Winds are GSI's types 240 to 260. With no type, a file holds AMVs if it has a method or an
indicator, `satw` or `amv` in its name, or a satellite and a pressure and no `scat` in its name. The
satellite is `satelliteIdentifier`, unless the converter put GSI's type there; else the station's
name or `ObsSubType`; else the file's own. In a file from GSI, `stationElevation` holds QI, `height`
the expected error, and `surfaceQualifier` the model's surface.

Radiances take their instrument and satellite from the attributes, else the name, but
`satelliteIdentifier` overrides them. A spectral radiance's label is not trusted: its unit is the
one that gives the Earth's temperatures. `height` is the surface's unless above 9,000 m. An infrared
channel's σ is its least error. A centre's own liquid water and scattering index serve only
instruments with no formula here. `MetaData` may hold `use_flag` or `gsiUseFlag`, `obserr_bound_max`
and `use_flag_clddet` along `Channel`, or satqc's names for them.

A twin whose count or positions differ is reported and not used. The pressure in `geoval` tells the
order of the levels in both. The humidity Jacobian is summed as stored, as JEDI does. Vertical
profiles stay in `obsdiag`, and are read about 100 MB of each array at a time.

`centres.winds` lists the spellings of a wind's `MetaData`, such as `qiWithoutForecast`;
`centres.model_state` those of `geoval`; and `profiles` those of `obsdiag`.
"""

import re
from datetime import datetime

import numpy as np
import xarray as xr

from qccore.cycles import cycle_name
from qccore.errors import InputError
from qccore.readers.centres import netcdf
from qccore.readers.contract import Format, Source
from qccore.readers.ioda import profiles
from qccore.readers.ioda.layout import LOCATIONS, Ioda
from qccore.readers.ioda.radiances import is_radiance, read_radiances
from qccore.readers.ioda.winds import is_wind, read_winds


def _recognises(source: Source) -> bool:
    with netcdf.opened(source) as file:
        return _has_observations(file) or profiles.is_twin(file)


def _has_observations(file: netcdf.File) -> bool:
    if any(name.startswith(("obsvalue/", "metadata/")) for name in file.variables):
        return True
    sizes = [len(one) for name, one in file.handle.dimensions.items() if name in LOCATIONS]
    return sizes[:1] == [0] and not profiles.is_twin(file)


def _read(source: Source) -> list[xr.Dataset]:
    with netcdf.opened(source) as file:
        if not _has_observations(file):
            source.notes.append(
                "JEDI's profiles for the views of another file. They are read with the observation "
                "file of the same name, less geoval or obsdiag, if that lies beside this one."
            )
            return []
        ioda = Ioda(file)
        if is_radiance(ioda):
            datasets = read_radiances(ioda, source)
        elif is_wind(ioda):
            datasets = [read_winds(ioda, source)]
        else:
            held = ", ".join(ioda.observed()[:6]) or "no observed values"
            raise InputError(f"is a JEDI IODA file of {held}, not winds or radiances")
        cycle = ioda.cycle or _window_centre(source, datasets)
    for dataset in datasets:
        dataset.attrs |= {"cycle": cycle} if cycle else {}
        dataset.attrs |= {"thinned": 1} if ioda.from_gsi else {}
    return [file.noticed(dataset) for dataset in datasets]


def _window_centre(source: Source, datasets: list[xr.Dataset]) -> str | None:
    """The cycle of a file whose name gives the start of its window, as in 20211211T210000Z.

    A window from 03, 09, 15 or 21 UTC lasts six hours. Any other ends with its last observation.
    """
    pattern = r"(?<!\d)((?:19|20|21)\d\d)-?(\d\d)-?(\d\d)T(\d\d)[:_]?(\d\d)?(?:[:_]?\d\d)?Z"
    if not (found := re.search(pattern, source.path.name)):
        return None
    try:
        year, month, day, hour, minute = (int(part or 0) for part in found.groups())
        start = np.datetime64(datetime(year, month, day, hour, minute), "m")
    except ValueError:
        return None
    hours = np.concatenate(
        [(one["time"].values - start) / np.timedelta64(1, "h") for one in datasets]
    )
    inside = hours[(hours > 0) & (hours <= 24)]
    length = 6 if (hour % 6, minute) == (3, 0) or not inside.size else int(np.ceil(inside.max()))
    cycle = cycle_name(start + np.timedelta64(30 * length, "m"))
    source.notes.append(
        f"The name gives the start of a {length}-hour window: the cycle is {cycle}."
    )
    return cycle


FORMAT = Format("JEDI IODA", _recognises, _read, profiles.possible_twins)
