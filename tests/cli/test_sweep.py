import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from dashboard.cli.main import main
from qccore.loading import fetching
from qccore.tuning import cluster
from tests.tuning.clusters import dask_cluster, unused_address

SAMPLES = Path(__file__).parents[2] / "sample_data"
ZENITH = "amv.max_zenith=50,55,62.5"


@pytest.fixture(scope="module")
def cycles(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cycles")
    assert main(["sample", str(folder), "--cycles", "3"]) == 0
    return folder


def as_json(satqc, *words, status=0):
    outcome = satqc(*words, "--json")
    assert outcome.status == status, outcome.err
    return json.loads(outcome.out)


def test_each_value_keeps_what_check_keeps(satqc, cycles):
    options = [cycles, "--profile", "midas", "--set", "amv.min_speed=6"]
    swept = as_json(satqc, "sweep", ZENITH, *options, "--workers", 0)
    assert (swept["key"], swept["simulated"]) == ("amv.max_zenith", True)
    assert [row["value"] for row in swept["values"]] == [50, 55, 62.5]
    for row in swept["values"]:
        checked = as_json(satqc, "check", *options, "--set", f"amv.max_zenith={row['value']}")
        kept = {each["cycle"]: each["kept"] for each in checked["datasets"]}
        assert {cycle: each["kept"] for cycle, each in row["cycles"].items()} == kept
        assert row["kept"] == sum(kept.values())


def test_serial_local_and_scheduler_agree_and_workers_decode(satqc, cycles, tmp_path, monkeypatch):
    serial = as_json(satqc, "sweep", ZENITH, cycles, "--workers", 0)
    assert as_json(satqc, "sweep", ZENITH, cycles) == serial

    fresh, decoded_here = shutil.copytree(cycles, tmp_path / "fresh"), []
    (fresh / "2016030218_winds.nc").write_bytes(min(cycles.iterdir()).read_bytes()[:5000])
    decode = fetching._decode_apart

    def noting(jobs, *more):
        decoded_here.extend(job.path.name for job in jobs)
        return decode(jobs, *more)

    monkeypatch.setattr(fetching, "_decode_apart", noting)
    with dask_cluster(tmp_path) as started:
        remote = as_json(satqc, "sweep", ZENITH, fresh, "--scheduler", started.address, status=1)
    assert remote["values"] == serial["values"]
    assert [Path(problem["file"]).name for problem in remote["problems"]] == ["2016030218_winds.nc"]
    assert decoded_here == ["2016030218_winds.nc"]


def test_an_unreachable_scheduler_does_nothing(satqc, cycles, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with unused_address() as address:
        status, out, err = satqc("sweep", ZENITH, cycles, "--scheduler", address)
    assert (status, out) == (2, "") and f"cannot reach a Dask scheduler at '{address}'" in err


def test_streams_are_never_summed(satqc, cycles, tmp_path):
    newest, table = max(cycles.iterdir()), tmp_path / "2016030312.csv"
    satqc("check", newest, "--out", table)
    table.write_text("".join(table.read_text().splitlines(keepends=True)[:5000]))
    both, alone = (as_json(satqc, "sweep", ZENITH, *p) for p in ([table, newest], [newest]))
    assert both["values"] == alone["values"] and both["stream"] == "netcdf"
    assert len({each["stream"] for each in both["datasets"]}) == 2


@pytest.mark.parametrize(
    ("sweep", "swept"),
    [
        ("amv.thinning.method=boxes,distance", [("amv", None)]),
        ("infrared.gross_factor=1,3", [("radiance", "cris")]),
        ("microwave.rogue_factor=1,3", [("radiance", "amsua")]),
        ("radiance.instruments.amsua.channels.6.use=no,yes", [("radiance", "amsua")]),
    ],
)
def test_a_setting_sweeps_only_its_own_datasets(satqc, sweep, swept):
    found = as_json(satqc, "sweep", sweep, *SAMPLES.glob("*.nc"))
    assert [(each["kind"], each.get("instrument")) for each in found["datasets"]] == swept
    assert len({row["kept"] for row in found["values"]}) == 2


def test_instruments_are_counted_together_but_their_departures_are_not_pooled(satqc):
    found = as_json(satqc, "sweep", "radiance.require_bias_correction=no", *SAMPLES.glob("*.nc"))
    parts = [each["values"][0] for each in found["datasets"]]
    assert len(parts) == 2 and all(part["rms"] > 0 for part in parts)
    assert found["values"][0]["kept"] == sum(part["kept"] for part in parts)
    assert found["values"][0]["rms"] is None


def test_the_text_warns_of_limits_on_departures(satqc, cycles):
    warned = satqc("sweep", "amv.departure.low=3,9", cycles, "--workers", 0).out
    assert "by construction" in warned and "simulated data" in warned and "3 cycles" in warned
    assert "by construction" not in satqc("sweep", ZENITH, max(cycles.iterdir())).out


def test_a_check_that_cannot_run_is_named(satqc, shared):
    out = satqc("sweep", ZENITH, shared / "gsi", "--workers", 0).out
    assert "The zenith check is not evaluated" in out and "None of these values changes" in out


@pytest.mark.parametrize(
    ("sweep", "cause"),
    [
        ("amv.max_zenith", "write KEY=V1,V2"),
        ("amv.max_zenith=", "1 to 200 values"),
        ("amv.max_zenit=50", "did you mean 'amv.max_zenith'"),
        ("amv.max_zenith=50,500", "500 is outside"),
        ("bufr.indicators=[]", "cannot be swept"),
        ("infrared.gross_factor=2,3", "does not apply to what these files hold: Winds"),
    ],
)
def test_a_bad_sweep_does_nothing(satqc, cycles, sweep, cause):
    status, out, err = satqc("sweep", sweep, cycles)
    assert (status, out) == (2, "") and cause in err


def test_no_plotting_stack_is_imported():
    code = "import sys, dashboard.cli.sweep; print({'panel', 'bokeh'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
