"""The inputs of data/faults, each with the result that its README gives."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import qccore
from qccore.engine.verdict import reason_names


@pytest.fixture
def faults(shared):
    return shared / "faults"


def reasons(observations):
    verdict = qccore.run(observations)
    return np.array(reason_names(verdict))[verdict.reason.values].ravel().tolist()


def test_the_converter_puts_the_type_in_place_of_the_satellite(faults):
    (winds,) = qccore.read(faults / "satwind_obs_2022121620.nc4")
    assert winds.satellite.to_series().value_counts().to_dict() == {270: 110, 271: 84}


def test_the_satellite_is_in_the_station_name(faults):
    (winds,) = qccore.read(faults / "gsi_subtype_0")
    assert_array_equal(winds.satellite, 270)
    assert int(qccore.run(winds).kept.sum()) == 4


def test_gmao_writes_micrometres(faults):
    (winds,) = qccore.read(faults / "gsi_microns")
    assert_allclose(np.unique(winds.wavelength), [6.25, 7.35])
    assert reasons(winds).count("frequency") == 2


def test_outer_loops_are_ges_and_anl(faults):
    (amsua,) = qccore.read(faults / "gsi_outer_loops")
    assert amsua.departure.size == 45
    assert_allclose(amsua.departure, 0.6)
    assert_allclose(amsua.departure_analysis, 0.1)


@pytest.mark.parametrize(
    ("name", "indicators"),
    [("percentConfidence", {"qi1", "qi2"}), ("confidence_by_application", {"qi2"})],
)
def test_indicators_under_other_names(faults, name, indicators):
    (winds,) = qccore.read(faults / f"satwind_{name}.nc")
    assert {"qi1", "qi2", "rff"} & set(winds) == indicators
    assert reasons(winds).count("quality") == 2


def test_height_is_the_surface_s(faults):
    (amsua,) = qccore.read(faults / "ioda_height")
    assert reasons(amsua).count("topography") == 6


def test_hectopascals_labelled_as_pascals(faults):
    (winds,) = qccore.read(faults / "satwind_hpa_labelled_pa.nc")
    assert_array_equal(winds.pressure, [250, 450, 650, 850])
    assert "is labelled Pa, but its values can only be hPa" in winds.attrs["notices"]


def test_radiances_labelled_as_kelvin(faults):
    (iasi,) = qccore.read(faults / "iasi_metop-b_obs_2024011500.nc4")
    assert not qccore.run(iasi).kept.any()
    assert "it may hold radiances" in iasi.attrs["notices"]


def test_a_time_of_zero_is_none(faults):
    (winds,) = qccore.read(faults / "satwind_time_zero.nc")
    assert (winds.attrs["cycle"], int(winds.time.isnull().sum())) == ("2024011500", 2)
    assert_array_equal(qccore.run(winds).kept, winds.time.notnull())


def test_radiances_become_temperatures(faults):
    (cris,) = qccore.read(faults / "gdas.t00z.cris-fsr_n20.tm00.nc")
    assert_array_equal(cris.channel, [19, 401, 800])
    assert_allclose(cris.brightness_temperature, 260, atol=0.01)


def test_derived_values(faults):
    (cris,) = qccore.read(faults / "diag_cris-fsr_n20_2024011500.nc")
    assert_allclose(cris.brightness_temperature, 260)
    assert_allclose(cris.departure, 0.3)
    assert (cris.attrs["stored_by"], int(cris.stored_kept.sum())) == ("jedi", 6)


def test_iasi_bands_in_sample_numbers(faults):
    (iasi,) = qccore.read(faults / "iasi_bands_in_sample_numbers.bufr")
    assert iasi.sizes["channel"] == 5
    assert_allclose(iasi.brightness_temperature, 250, atol=0.2)


def test_atovs_is_two_instruments(faults):
    found = {one.attrs["instrument"]: one for one in qccore.read(faults / "atovs.bufr")}
    assert {key: one.sizes["channel"] for key, one in found.items()} == {"hirs": 19, "amsua": 15}
    # The first view's channels 1, 21 and 35, read with ecCodes alone.
    assert_allclose(found["hirs"].brightness_temperature[0, 0], 234.3)
    assert_allclose(found["amsua"].brightness_temperature[0, [0, 14]], [207.1, 257.4])


def test_antenna_temperatures_are_marked(faults):
    (atms,) = qccore.read(faults / "atms_antenna_only.bufr")
    assert_allclose(atms.brightness_temperature, 248)
    assert "antenna temperatures" in atms.attrs["notices"]


@pytest.mark.parametrize("name", ["order_ab.csv", "order_ba.csv"])
@pytest.mark.parametrize("method", ["boxes", "distance"])
def test_the_order_of_rows_decides_nothing(faults, name, method):
    (winds,) = qccore.read(faults / name)
    verdict = qccore.run(winds, qccore.Profile().set({"amv.thinning.method": method}))
    assert winds.speed.values[verdict.kept.values].tolist() == [20]
