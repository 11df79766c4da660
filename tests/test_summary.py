import pytest

from qccore import read, run, simulate, summarize


def test_a_wrong_argument_is_named():
    winds = simulate.winds("2016030306", size="small")
    with pytest.raises(TypeError, match="one Dataset"):
        run([winds])
    with pytest.raises(TypeError, match="must be a Profile"):
        run(winds, "midas")
    with pytest.raises(ValueError, match="not for these observations"):
        summarize(winds.isel(obs=slice(9)), run(winds))


def test_a_summary_gives_the_count_that_gsi_used(shared):
    (winds,) = read(shared / "gsi/diag_conv_uv_ges.2022121620.nc4.gz")
    assert "GSI used 1,694" in str(summarize(winds, run(winds)))
