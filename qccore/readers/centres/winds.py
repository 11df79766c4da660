"""What GSI's and JEDI's files say of each wind, under the names that their producers write."""

import numpy as np
import pandas as pd

from qccore.readers.centres import gsi_codes, model_state
from qccore.readers.centres.datasets import Columns
from qccore.readers.centres.netcdf import File
from qccore.readers.centres.values import text
from qccore.readers.columns import first_present, over_land, wavelength

COMPONENTS = {"u": ("windEastward", "eastward_wind"), "v": ("windNorthward", "northward_wind")}
# GSI's name, then JEDI's: "/name" is in the group MetaData, and "Group/" is the eastward wind's.
_NAMES = {
    "observation_type": "Observation_Type ObsType/",
    "quality_mark": "Prep_QC_Mark PreQC/",
    "usage": "Prep_Use_Flag PreUseFlag/",
    "subtype": "Observation_Subtype ObsSubType/",
    "station": "Station_ID /stationIdentification /station_id",
    "satellite": "satellite_identifier /satelliteIdentifier /satellite_id",
    "producer": "/dataProviderOrigin",
    "pressure": "Pressure /pressure /air_pressure",
    "method": "SWCM_spec_type wind_computation_method /windComputationMethod "
    "/satwind_spectral_type",
    "channel": "SCCF_chan_wavelen /sensorCentralFrequency",
    "zenith": "SAZA_sat_zen_angle satellite_zenith_angle /satelliteZenithAngle /sensorZenithAngle",
    "qi1": "QI_with_FC QI_with_forecast_info /qiWithForecast /percentConfidenceWithForecast "
    "/qualityInformationWithForecast /satwind_quality_ind_with_fc",
    "qi2": "QI_without_FC QI_without_forecast_info /qiWithoutForecast "
    "/percentConfidenceWithoutForecast /qualityInformationWithoutForecast "
    "/satwind_quality_ind_no_fc",
    "rff": "/qiRecursiveFilterFunction",
    "expected_error": "expected_error /expectedError",
    "variation": "coefficient_of_variation /coefficientOfVariation",
    "elevation": "Station_Elevation /stationElevation",
    "height": "Height /height",
    "surface": "Dominant_Sfc_Type /surfaceQualifier",
    "input_error": "Error_Input GsiInputObsError/ ObsError/",
    "adjusted_error": "Error_Adjust GsiAdjustObsError/",
}
_AS_STORED = ("observation_type", "quality_mark", "producer", "zenith", "variation")
_THINNED, _ON_READING, _IN_SETUP = 14, 15, 1
_PER_CENT = ("qi1", "qi2", "rff", "expected_error")


def names(quantity: str) -> list[str]:
    """All that a file may call one of the table's quantities."""
    spelt = []
    for name in _NAMES[quantity].split():
        if name.endswith("/"):
            spelt += [name + component for component in COMPONENTS["u"]]
        else:
            spelt.append(f"MetaData{name}" if name.startswith("/") else name)
    return spelt


def describe(file: File, count: int, from_gsi: bool) -> Columns:
    """Each wind's columns, but for its time, place and components, and the decision on it."""

    def column(quantity: str, **options: float) -> np.ndarray | None:
        return file.numbers((count,), *names(quantity), **options)

    columns: Columns = {name: column(name) for name in _AS_STORED}
    columns |= {name: _per_cent(column(name)) for name in _PER_CENT}
    columns |= {name: gsi_codes.error(column(name)) for name in ("input_error", "adjusted_error")}
    types, method, satellite = columns["observation_type"], column("method"), column("satellite")
    if types is not None:
        method = first_present(_positive(method), gsi_codes.methods(types))
        # JCSDA's converter puts GSI's type here. No type is the number of a satellite that has it.
        if satellite is not None and np.array_equal(satellite, types, equal_nan=True):
            satellite = None
    if from_gsi:
        qi1, qi2 = gsi_codes.indicators(column("elevation"))
        hidden = {"qi1": qi1, "qi2": qi2, "expected_error": _per_cent(column("height"))}
        columns |= {name: first_present(columns[name], one) for name, one in hidden.items()}
        columns["surface_type"] = gsi_codes.surface_types(column("surface"))
    else:
        columns["over_land"] = over_land(column("surface"))
    # The subtype comes last: it is only the convinfo row that matched, and may be 0 or a decade's.
    choices = (satellite, _stations(file, count), column("subtype"))
    return {
        **columns,
        **model_state.around_winds(file, count),
        "pressure": file.measured("hPa", (count,), *names("pressure")),
        "satellite": first_present(*map(_positive, choices)),
        "method": method,
        "wavelength": _wavelength(column("channel", below=1e16)),
    }


def gsi_reasons(file: File, kept: np.ndarray, mark: np.ndarray | None) -> np.ndarray:
    """`stored_reason` from GSI's decision, `Prep_QC_Mark` and `Prep_Use_Flag`."""
    usage = file.numbers(kept.shape, *names("usage"))
    mark, usage = (np.full(kept.shape, np.nan) if one is None else one for one in (mark, usage))
    cases = {
        0: kept == 1,
        -1: np.isnan(kept),
        _ON_READING: mark == _ON_READING,
        _THINNED: mark == _THINNED,
        gsi_codes.MONITORED: usage == gsi_codes.MONITORED,
        _IN_SETUP: np.isfinite(mark) | np.isfinite(usage),
    }
    return np.select(list(cases.values()), list(cases), -1)


def _per_cent(values: np.ndarray | None) -> np.ndarray | None:
    """An indicator without its marks for absence, such as GSI's 110."""
    return None if values is None else np.where((values >= 0) & (values <= 100), values, np.nan)


def _positive(values: np.ndarray | None) -> np.ndarray | None:
    return None if values is None else np.where(values > 0, values, np.nan)


def _wavelength(channel: np.ndarray | None) -> np.ndarray | None:
    """From Hz, or from GMAO's µm, which the converter labels Hz. Fills lie between the two."""
    if channel is None:
        return None
    if np.any(channel > 1e13):
        return wavelength(np.where(channel > 1e13, channel, np.nan))
    return np.where((channel > 0.3) & (channel < 20), channel, np.nan)


def _stations(file: File, count: int) -> np.ndarray | None:
    """The satellites in station names as GSI writes them: "IR270", "WV 57"."""
    variable = file.find(*names("station"))
    if variable is None or variable.shape[:1] != (count,) or not count:
        return None
    which, stations = pd.factorize(text(variable, count))
    numbers = pd.Series(stations, dtype=str).str.extract(r"^\s*[A-Z]{2} *([0-9]{1,3})\s*$")[0]
    return np.append(numbers.to_numpy(float, na_value=np.nan), np.nan)[which]
