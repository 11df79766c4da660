"""Other inputs of the kinds that data/faults stands for."""

import struct

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import qccore
from qccore.loading.decoding import decode
from tests.readers.bufr.encode import planck_radiance
from tests.readers.centres import read_clean, read_damaged
from tests.readers.gsi import writing as gsi
from tests.readers.ioda import writing as ioda


def write_table(path, heading, rows):
    lines = [f"{time},-20,{n},{pressure},20,270,272" for n, (time, pressure) in enumerate(rows)]
    path.write_text("\n".join([f"time,lat,lon,{heading},speed,direction,satellite", *lines]))
    return path


@pytest.mark.parametrize(("unit", "pressure"), [("Pa", 300), ("hPa", 30_000)])
def test_a_pressure_that_cannot_be_in_its_unit_is_named_and_never_kept(tmp_path, unit, pressure):
    rows = [("2024-01-15T00:00Z", pressure)]
    (winds,) = qccore.read(write_table(tmp_path / "winds.csv", f"pressure ({unit})", rows))
    assert "pressure cannot be in the unit that the file states" in winds.attrs["notices"]
    assert not qccore.run(winds).kept.any()


def test_a_time_of_zero_makes_no_cycle_in_any_format(tmp_path):
    rows = [("2024-01-15T00:00Z", 300), ("1970-01-01T00:00Z", 300)]
    (winds,) = qccore.read(write_table(tmp_path / "winds.csv", "pressure", rows))
    assert_array_equal(winds.time.isnull(), [False, True])


@pytest.mark.parametrize("factor", [1, 0.01, 1000])
def test_radiances_in_any_of_their_units(tmp_path, factor):
    radiance = planck_radiance(np.array([220.0, 290]), np.array([648.75, 901.5])) * factor
    located = {"MetaData/latitude": [1.0], "MetaData/longitude": [2.0]}
    located["ObsValue/spectralRadiance"] = [radiance]
    path = ioda.write_ioda(
        tmp_path / "iasi_metop-b", "current", ["2024-01-15"], located, (16, 1027)
    )
    assert_allclose(read_clean(path)[0].brightness_temperature, [[220, 290]], atol=0.01)


@pytest.mark.parametrize(("producer", "qi1", "qi2"), [(160, 30, 10), (254, 10, 20)])
def test_older_applications_go_by_producer(tmp_path, producer, qi1, qi2):
    slots = {f"MetaData_windGeneratingApplication{n}": n for n in (1, 2, 3)}
    slots |= {f"MetaData_windPercentConfidence{n}": 10 * n for n in (1, 2, 3)}
    path = ioda.write_winds(tmp_path / "satwind", MetaData_dataProviderOrigin=producer, **slots)
    (winds,) = read_clean(path)
    assert (winds.qi1[0], winds.qi2[0]) == (qi1, qi2)


def test_the_last_outer_loop_of_winds_gives_o_minus_a(tmp_path):
    for loop, departure in ((1, 1), (2, 0.5), (3, 0.25)):
        name = f"diag_conv_uv_0{loop}.2022121619.nc4"
        gsi.write_winds(tmp_path / name, u_Obs_Minus_Forecast_adjusted=departure)
    (winds,) = qccore.read(tmp_path)
    assert (winds.sizes["obs"], winds.u_background[0], winds.u_analysis[0]) == (4, 2, 2.75)
    assert "A middle outer loop" in decode(tmp_path / "diag_conv_uv_02.2022121619.nc4")[0].notes[0]


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("radiances", [False, True])
def test_gsi_s_binary_files_are_named(tmp_path, order, radiances):
    record = struct.pack(f"{order}i", 2024011500)
    if radiances:  # As setuprad.f90 writes its first record.
        names = b"amsua_n19".ljust(20) + b"n19".ljust(10) + b"amsua".ljust(10)
        record = names + struct.pack(f"{order}13i", 1, 15, 12, 2024011500, *range(9))
    length = struct.pack(f"{order}i", len(record))
    (tmp_path / "diag").write_bytes(length + record + length + bytes(100))
    assert "GSI's old binary diagnostic files" in read_damaged(tmp_path / "diag")[0]
