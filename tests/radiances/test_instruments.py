import numpy as np
import pytest
from pytest import approx

from qccore import instruments
from qccore.radiances import planck
from tests.radiances.cases import infrared, microwave
from tests.readers.bufr.encode import planck_radiance


def test_planck():
    # 1.191043e-8·1000³ / (exp(1438.7769/300) − 1) = 11.91043/120.016.
    assert planck_radiance(300, 1000) == approx(0.099240, rel=1e-4)
    found = planck.brightness_temperature([0.099240, 0, -1e-5, np.nan], 1000)
    assert found == approx([300, np.nan, np.nan, np.nan], abs=0.01, nan_ok=True)


@pytest.mark.parametrize(
    ("key", "resolution", "channels", "expected"),
    [
        ("cris", "normal", [1, 713, 714, 1146, 1147, 1305], [650, 1095, 1210, 1750, 2155, 2550]),
        ("cris", None, [1, 713, 714, 1578, 1579, 2211], [650, 1095, 1210, 1750, 2155, 2550]),
        ("cris", "full", [1147, 2212], [1480.625, np.nan]),
        ("iasi", None, [1, 2262, 5422, 8461], [645, 1210.25, 2000.25, 2760]),
        ("airs", None, [1], [np.nan]),
    ],
)
def test_wavenumbers(key, resolution, channels, expected):
    assert instruments.wavenumbers(key, channels, resolution) == approx(expected, nan_ok=True)


def test_own_channels():
    assert instruments.own_channels("amsua", [28, 42, 3, 0]).tolist() == [1, 15, 3, 0]
    assert instruments.own_channels("mhs", [43, 47]).tolist() == [1, 5]
    assert instruments.own_channels("cris", [28, 43]).tolist() == [28, 43]


def test_spellings_and_codes():
    names = ["AMSU_A", "cris-fsr", "SSM/I", "sndrD1", "SEVIRI", "radar"]
    keys = ["amsua", "cris", "ssmi", "goes-sounder", "georad", None]
    assert [instruments.identify(name) for name in names] == keys
    assert [instruments.from_wmo_code(code) for code in (620, 203, 1)] == ["cris", "mhs", None]


def test_an_undescribed_instrument_finds_its_chain_by_its_variables():
    assert instruments.chain_name(infrared(instrument="hiras")) == "infrared"
    assert instruments.chain_name(microwave("mwts")) == "microwave"
    assert instruments.chain_name(microwave("georad", wavenumber=1600)) == "microwave"
