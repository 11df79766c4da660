"""The infrared chain as a whole: reference answers, what-ifs, streaming and damaged input."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import xarray as xr

import qccore
from qccore.chains import inputs
from qccore.engine.describing import unavailable
from qccore.lazy import lazy_variable
from qccore.progress import Cancelled
from qccore.radiances import profiles
from qccore.systems.shipped import shipped_chain
from tests.radiances.cases import CUBE, has, infrared, random_infrared, reasons, run, unevaluated
from tests.radiances.plain import check_view

CHAIN = shipped_chain("infrared")
SETTINGS = [setting for setting in CHAIN.settings if setting.key.startswith("infrared.")]
PROFILES = ("transmittance", "jacobian_temperature", "jacobian_humidity")


def assert_same(verdict, expected):
    np.testing.assert_array_equal(verdict["reason"], expected["reason"])
    for name in ("inverse_variance", "cloud_fraction", "cloud_pressure"):
        np.testing.assert_allclose(verdict[name], expected[name], rtol=1e-4)


@pytest.mark.parametrize("name", ["cris", "goes_sounder"])
@pytest.mark.parametrize("levels", [slice(None), slice(None, None, -1)])
def test_agrees_with_gsi(shared, name, levels):
    expected = xr.load_dataset(shared / "infrared" / f"{name}.expected.nc")
    verdict = run(xr.load_dataset(shared / "infrared" / f"{name}.nc").isel(level=levels))
    np.testing.assert_array_equal(verdict["kept"], expected["kept"] == 1)
    for name in ("inverse_variance", "cloud_fraction", "cloud_pressure"):
        np.testing.assert_allclose(verdict[name], expected[name], rtol=1e-4)


@pytest.mark.parametrize(("seed", "limit"), [(0, 0.02), (1, 0.02), (2, 0.5), (3, 1)])
def test_agrees_with_the_steps_written_out(seed, limit):
    observations = random_infrared(seed, views=150)
    verdict = run(observations, {"infrared.cloud_transmittance": limit})
    views = [check_view(observations.isel(fov=i), limit) for i in range(150)]
    reason, weight, level, increment = map(np.array, zip(*views, strict=True))
    assert {"kept", "shortwave", "range", "cloud", "surface", "land", "gross"} <= set(reason.flat)
    assert limit < 1 or "nsst" in reason
    assert reasons(verdict) == reason.ravel().tolist()
    np.testing.assert_allclose(verdict["inverse_variance"], weight, rtol=1e-4)
    np.testing.assert_array_equal(verdict["cloud_level"], level)
    np.testing.assert_allclose(verdict["water_temperature_increment"], increment, 1e-4, 1e-6)


def streamed(observations):
    """The same views with lazy profiles, and a list of how many views each read asked for."""
    reads, lazy = [], observations.copy()
    for name in PROFILES:

        def fetch(rows, values=observations[name].values):
            reads.append(rows.stop - rows.start)
            return values[rows]

        lazy[name] = lazy_variable(CUBE, observations[name].shape, np.float32, fetch)
    return lazy, reads


def test_profiles_stream_in_chunks_with_progress(monkeypatch):
    observations, done = random_infrared(0), []
    whole = run(observations)
    monkeypatch.setattr(profiles, "CHUNK_SIZE", 9 * 12 * 15)
    lazy, reads = streamed(observations)
    verdict = qccore.run(lazy, progress=lambda *step: done.append(step))
    xr.testing.assert_identical(verdict, whole)
    assert (max(reads), sum(reads)) == (8, 3 * 60)
    assert (8, 60, "Reading profiles") in done and done[-1] == (15, 16, "Running the checks")


def _other_value(setting):
    if isinstance(setting.default, bool):
        return not setting.default
    if isinstance(setting.default, tuple):
        return ["cris", "x"] if "instruments" in setting.key else [v / 2 for v in setting.default]
    return max(setting.default * 0.5, setting.type.low) or 0.99


def test_every_what_if_equals_a_full_rerun_and_late_ones_read_no_profile():
    observations = random_infrared(4)
    lazy, reads = streamed(observations)
    late = {s.key for step in CHAIN.steps[len(CHAIN.stream.steps) :] for s in step.settings}
    late.remove("infrared.cloud.clear_share")
    for setting in SETTINGS:
        run(lazy)
        reads.clear()
        change = {setting.key: _other_value(setting)}
        xr.testing.assert_identical(run(lazy, change), run(observations.copy(), change))
        assert not (reads and setting.key in late), setting.key


def test_every_number_and_switch_is_on_a_check_and_does_something():
    tried_elsewhere = (
        "infrared.flags.",
        "infrared.zenith.instruments",
        "infrared.land.instruments",
    )
    declared = {s.key: s for s in SETTINGS if not s.key.startswith(tried_elsewhere)}
    observations = random_infrared(5, views=600, channels=40)
    observations["brightness_temperature"][0, :2] = [45, 450]
    observations["flags_033003"] = "fov", np.arange(600) % 50
    start = {"infrared.zenith.instruments": "cris", "infrared.max_zenith": 55}
    start |= {"infrared.surface.min_jacobian": 0.5, "infrared.cloud_transmittance": 0.7}
    start |= {"infrared.surface.error_share": 0.03}
    baseline = run(observations, start)
    for key, setting in declared.items():
        assert not run(observations, start | {key: _other_value(setting)}).equals(baseline), key


def test_threads_with_different_profiles_get_their_own_verdicts():
    observations = random_infrared(6, views=300)
    changes = [
        {"infrared.gross_factor": 1 + n % 3, "infrared.min_top_transmittance": n % 4 * 0.33}
        for n in range(12)
    ]
    with ThreadPoolExecutor(6) as pool:
        verdicts = list(pool.map(lambda change: run(observations, change), changes))
    for change, verdict in zip(changes, verdicts, strict=True):
        xr.testing.assert_identical(verdict, run(observations.copy(), change))


def test_a_cancelled_run_leaves_nothing_half_done():
    def cancel(done, total, doing):
        raise Cancelled

    observations = random_infrared(0)
    with pytest.raises(Cancelled):
        qccore.run(observations, progress=cancel)
    xr.testing.assert_identical(run(observations), run(random_infrared(0)))


def test_neither_the_input_nor_a_later_verdict_is_changed():
    observations = random_infrared(0)
    for variable in run(observations).data_vars.values():
        variable.values[...] = 0
    xr.testing.assert_identical(observations, random_infrared(0))
    xr.testing.assert_identical(run(observations), run(random_infrared(0)))


def test_layout_and_precision_do_not_matter():
    observations = random_infrared(1)
    assert_same(run(observations.astype(float).transpose()), run(observations))


def test_each_view_may_be_stored_either_way_up():
    observations = random_infrared(1)
    mixed = observations.copy(deep=True)
    for name in ("pressure", "temperature", *PROFILES):
        mixed[name].values[::2] = observations[name].values[::2, ..., ::-1]
    assert_same(run(mixed), run(observations))


def test_without_pressure_the_transmittance_tells_which_way_is_up():
    view = infrared(pressure=None, transmittance=[0.9, 0.8, 0.7, 0.5])
    assert run(view)["error_bound"].item() == pytest.approx(0.45)


@pytest.mark.parametrize("levels", [slice(None), slice(None, None, -1)])
def test_optical_depth_stands_in_for_transmittance(levels):
    observations = random_infrared(2)
    slant = np.diff(np.log(observations["transmittance"].values.astype(float)), append=0)
    depth = slant * np.cos(np.radians(observations["zenith"].values))[:, None, None]
    other = observations.drop_vars("transmittance").assign(layer_optical_depth=(CUBE, depth))
    assert_same(run(other.isel(level=levels)), run(observations))


def test_optical_depth_is_taken_along_the_slant_path():
    view = infrared(transmittance=None, layer_optical_depth=0.1, zenith=60)
    assert run(view)["error_bound"].item() == pytest.approx(0.5 * np.exp(-0.2))


def test_a_radiance_that_is_not_positive_has_no_temperature():
    radiance = [0.086, 0, -1e-4]  # 280 K at 900 cm⁻¹
    verdict = run(infrared(3, brightness_temperature=None, radiance=radiance))
    assert reasons(verdict) == ["kept", "range", "range"]


def _lost_silently(verdict, clean):
    """Radiances that damage turned from rejected to kept, with nothing in their view to show it."""
    fully = (verdict["evaluated"].values == clean["evaluated"].values).all(axis=1, keepdims=True)
    return verdict["kept"].values & ~clean["kept"].values & fully


STAND_INS = {
    "sea_fraction": lambda views: np.choose(
        views["surface_type"].astype(int), [1, 0, *[np.nan] * 3]
    ),
    "max_departure": lambda views: np.inf,
    "channel_use": lambda views: 1,
    "cloud_detection_use": lambda views: views["channel_use"] > 0,
    "surface_height": lambda views: 0,
    "wavenumber": lambda views: 650 + 0.625 * (views["channel"] - 1),
}


@pytest.mark.parametrize("name", list(random_infrared(0).data_vars))
def test_an_absent_variable_is_never_a_silent_kept(name):
    observations = random_infrared(3)
    verdict = run(observations.drop_vars(name))
    if name in STAND_INS:
        observations[name].values[...] = STAND_INS[name](observations)
        np.testing.assert_array_equal(verdict["failed"], run(observations)["failed"])
    assert not _lost_silently(verdict, run(observations)).any()
    assert not (verdict["kept"].values & (verdict["inverse_variance"].values <= 0)).any()


@pytest.mark.parametrize("name", ["pressure", "temperature", *PROFILES])
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_gap_in_a_profile_shows_as_not_evaluated_in_that_view_alone(name, bad):
    views = infrared(2, 2)
    views[name].values[0, ..., 1] = bad
    verdict = run(views)
    assert unevaluated(verdict, "nsst" if name == "jacobian_humidity" else "cloud") == [1, 2]
    assert (verdict["evaluated"].values[1] == 2**13 - 1).all()


def test_a_channel_with_a_gap_is_left_out_of_the_cloud_search():
    observations = random_infrared(3)
    damaged = observations.copy(deep=True)
    damaged["jacobian_temperature"][:, 1, 4] = np.nan
    observations["cloud_detection_use"][1] = 0
    np.testing.assert_array_equal(run(damaged)["cloud_level"], run(observations)["cloud_level"])
    assert "with a gap in the profile" in run(damaged).attrs["notices"]


@pytest.mark.parametrize("name", ["surface_height", "lat", "jacobian_emissivity"])
def test_a_step_that_only_weighs_says_what_it_lacks(name):
    assert f"The data have no {name}." in run(infrared(**{name: None})).attrs["notices"]
    assert not run(infrared()).attrs["notices"]


def test_a_channel_with_no_departure_is_left_out_of_the_skin_error():
    view = infrared(2, departure=[1, np.nan], jacobian_skin=0.5)
    assert reasons(run(view)) == ["surface", "surface"]


def test_with_no_channel_to_detect_cloud_it_is_not_evaluated():
    verdict = run(infrared(cloud_detection_use=0))
    assert unevaluated(verdict, "cloud") == unevaluated(verdict, "surface") == [1]
    assert np.isnan(verdict["cloud_fraction"].item())


def test_without_errors_the_steps_that_need_them_are_not_evaluated():
    view = infrared(channel_error=None, departure=99)
    verdict, lacking = run(view), unavailable(inputs(view))
    assert reasons(verdict) == ["kept"] and np.isnan(verdict["inverse_variance"].item())
    assert list(lacking) == ["cloud", "surface", "nsst", "gross"]
    assert not any(has(verdict, "evaluated", name).any() for name in lacking)


def test_without_transmittance_gross_runs_and_is_called_approximate():
    view = infrared(2, transmittance=None, departure=[1.5, 1.6])
    verdict = run(view)
    assert reasons(verdict) == ["kept", "gross"]
    assert "gross approximate" in " ".join(str(qccore.summarize(view, verdict)).split())
    assert "approximate" not in str(qccore.summarize(infrared(), run(infrared())))


def test_an_empty_slot_is_no_observation_and_moves_no_cloud():
    view = infrared(2, present=[1, 0], departure=[0, -20], jacobian_skin=[0, 0.9])
    verdict = run(view)
    assert reasons(verdict) == ["kept", ""] and verdict["cloud_level"].item() == -1
    assert qccore.summarize(view, verdict)["input"] == 1


@pytest.mark.parametrize("dim", ["fov", "channel", "level"])
@pytest.mark.parametrize("size", [0, 1])
def test_next_to_nothing(dim, size):
    observations = random_infrared(0).isel({dim: slice(size)})
    summary = qccore.summarize(observations, run(observations))
    assert summary["input"] == observations["departure"].size


def test_a_variable_along_the_wrong_dimensions_is_named():
    view = infrared().assign(departure=(("fov", "level"), np.zeros((1, 4))))
    with pytest.raises(qccore.InputError, match="variable departure: must hold numbers along"):
        run(view)
