"""The netCDF diagnostic files of NOAA's Gridpoint Statistical Interpolation (GSI).

`date_time` is the cycle, and magnitudes from 10⁹ are fills. The stage is the word `ges` or `anl` in
the name, else `Outer_Loop_Iteration`, else the loop's number in the name: the first is `ges`, the
last `anl`, and those between are not read. Twins' rows are matched by time and position, and for
winds by satellite, method and value.

Winds:
- The satellite is in `Station_ID`; `Observation_Subtype` is only the convinfo row that matched.
- The method is GMAO's `SWCM_spec_type`, else by type: visible 242, 243, 251; cloudy vapour 246,
  258; clear-air 247, 259; unspecified vapour 250, 254; the rest infrared.
- QI is `QI_with_FC` and `QI_without_FC`, else `Station_Elevation`, which is qi2 + 1000·qi1 with 110
  for absent. `Height` holds the expected error, as a confidence from 0 to 100.
- O−B is `*_Obs_Minus_Forecast_adjusted`. The input, adjusted and final errors are 1 / `Errinv_*`,
  and are 5·10⁸ m/s where GSI's table has none.
- `Analysis_Use_Flag` > 0 is kept. The reasons are 15 on reading and 14 thinned (`Prep_QC_Mark`),
  100 monitored (`Prep_Use_Flag`), and 1 rejected in setupw.

Radiances:
- The instrument and satellite come from the attributes, else the name. An unknown satellite gets a
  stream of its own.
- `bias_correction` is the unadjusted departure minus the adjusted: what GSI adds to the background.
- The error is `Input_Observation_Error`, else `error_variance`, which is a standard deviation.
- The surface is the one whose fraction is at least 0.99, else mixed. The skin temperature is
  `tsavg5`, else the surfaces' mean by area.
- A radiance is kept if its channel is active, it has weight, and `QC_Flag` is 0 or from 50. The
  reason is that flag without its sign, or 100 for a good value in a passive channel.
- `BCPred_*` become `bias_predictor_*` under JEDI's names, unless all zero.
- Vertical profiles are `air_pressure`, `air_temperature`, `Jacobian_*`, and
  `Layer_to_Space_Transmittance` or `Layer_Optical_Depth`. The pressure tells their order.

Files written for JEDI or by GMAO may add `SAZA_sat_zen_angle`, `SCCF_chan_wavelen` (µm or Hz),
`surface_pressure`, `tropopause_pressure` and `Dominant_Sfc_Type` to winds. Channels are numbered by
`sensor_chan`, else by `Channel_Index` if that reaches a microwave instrument's last channel.
"""

import xarray as xr

from qccore.errors import InputError
from qccore.observations import add_notice
from qccore.readers.centres import netcdf
from qccore.readers.contract import Format, Source
from qccore.readers.gsi import stages
from qccore.readers.gsi.analysis import add_analysis
from qccore.readers.gsi.radiances import read_radiances
from qccore.readers.gsi.winds import read_winds
from qccore.readers.unpacking import is_file


def _recognises(source: Source) -> bool:
    with netcdf.opened(source) as file:
        marks = file.find("Observation_Class", "Channel_Index", "Analysis_Use_Flag", "chaninfoidx")
        empty = not file.variables and "date_time" in file.handle.ncattrs()
        return marks is not None or empty


def _read(source: Source) -> list[xr.Dataset]:
    others = filter(is_file, stages.possible_twins(source.path))
    loops = {stages.outer_loop(path): path for path in reversed(list(others))}
    last = max(loops, default=1)
    with netcdf.opened(source) as file:
        own = stages.outer_loop(source.path, file)
        if 1 < own < last:
            source.notes.append(f"A middle outer loop, not read: O-A is in {loops[last].name}.")
            return []
        if own > 1 and 1 in loops:
            first = loops[1].name
            source.notes.append(f"An analysis file: it gives O-A to {first}, and is read with it.")
            return []
        stage, twin = "ges" if own == 1 else "anl", loops[last] if last > 1 else None
        dataset = _observations(file, stage, source.notes)
    if stage == "anl":
        add_notice(
            dataset, "This is GSI's analysis file, which has O-A only: O-P is in its ges twin."
        )
    elif twin:
        try:
            with netcdf.opened_path(twin, source) as file:
                matched = add_analysis(dataset, _observations(file, "anl", []))
            source.notes.append(f"O-A comes from {twin.name}, for {matched:,} observations.")
        except InputError as error:
            where = ", ".join(filter(None, (twin.name, error.problem.where)))
            source.skip(where, f"{error.problem.cause}; there is no O-A")
    return [dataset]


def _observations(file: netcdf.File, stage: str, notes: list[str]) -> xr.Dataset:
    if (cycle := file.cycle()) is None:
        raise InputError("has no valid attribute date_time, from which its times are counted")
    if file.find("Channel_Index", "chaninfoidx") is not None:
        dataset = read_radiances(file, cycle, stage)
    else:
        dataset = read_winds(file, cycle, stage, notes)
    dataset.attrs |= {"cycle": cycle, "thinned": 1}
    return file.noticed(dataset)


FORMAT = Format("GSI diagnostic file", _recognises, _read, stages.possible_twins)
