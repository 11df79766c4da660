"""A profile's own steps, on cases worked by hand."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import qccore
from qccore import Profile, ProfileError
from qccore.chains import inputs
from qccore.engine.counts import count_overlaps
from qccore.engine.describing import count_selected, explain, measure, unavailable
from qccore.engine.verdict import check_bit, reason_names
from qccore.results import write_result
from qccore.systems.own_steps import quantities_of
from tests.radiances.cases import infrared, microwave, random_infrared, reasons
from tests.soundings.make import soundings
from tests.winds.cases import MSG, crowd, dataset, departing, names, winds


def own(*steps, kind="amv"):
    return Profile().set({"steps": [{"name": "own", "kind": kind} | step for step in steps]})


def test_a_bound_holds_for_the_selected_winds_and_its_ends_pass():
    step = {"where": {"satellite": "GOES-13", "pressure": [200, 250]}, "quantity": "speed"}
    profile = own(step | {"min": 10.1, "max": 45.3})
    rows = [{"speed": speed} for speed in (10, 10.1, 45.3, 45.4)]
    observations = winds(*rows, {"satellite": MSG}, {"pressure": 251}, speed=80)
    assert names(qccore.run(observations, profile)) == [
        "own",
        "kept",
        "kept",
        "own",
        "kept",
        "kept",
    ]
    data = inputs(observations, profile)
    step = data.chain.step("own")
    assert step.meaning.startswith(
        "speed is below 10.1 or above 45.3 m/s, and satellite is GOES-13"
    )
    assert count_selected(data, [step]) == {step: 4}
    (line,) = (one for one in explain(data, 3).lines if one.step is step)
    assert line[1:4] == ("failed", "45.4 m/s", "at least 10.1 m/s, at most 45.3 m/s")
    found = measure(data, step)
    np.testing.assert_allclose(found.values, [10, 10.1, 45.3, 45.4, np.nan, np.nan], 1e-6)
    assert list(found.limits(None).values()) == [10.1, 45.3]


def test_a_wind_that_is_rejected_or_monitored_frees_its_box():
    observations = winds({"qi1": 100}, {}, departing(30, qi1=100), lon=0)
    assert names(qccore.run(observations)) == ["kept", "thinning", "background"]
    step = {"quantity": "qi", "max": 99}
    assert names(qccore.run(observations, own(step))) == ["own", "kept", "own"]
    monitoring = own(step | {"action": "monitor"})
    assert names(qccore.run(observations, monitoring)) == ["own", "kept", "background"]


def test_an_inflated_wind_error_reaches_the_background_check():
    # Polar, so no limit on the departure. 30² / (5.5² + 2²) = 26.3; with σo doubled, 7.2.
    observations = winds(departing(30), departing(30, lat=-70), lat=70, satellite=783)
    profile = own({"where": {"latitude": [0, 90]}, "action": "inflate", "factor": 2})
    verdict = qccore.run(observations, profile)
    assert names(verdict) == ["kept", "background"]
    assert verdict["obs_error"].values.tolist() == [11, 5.5]
    assert reason_names(verdict) == reason_names(qccore.run(observations))


def test_an_inflated_radiance_error_widens_the_gross_and_rogue_checks():
    profile = own({"where": {"channel": 2}, "action": "inflate", "factor": 2}, kind="radiance")
    verdict = qccore.run(
        infrared(2, departure=2), profile
    )  # The limit is 3 × 0.5 K, or twice that.
    assert reasons(verdict) == ["gross", "kept"]
    assert verdict["inverse_variance"].values.tolist() == [[0, 1]]
    failed = check_bit(qccore.run(microwave(departure=3), profile), "rogue")[0]
    assert failed[:3].tolist() == [True, False, True]  # 2σ for the window channels.


def test_a_step_for_one_instrument_leaves_the_others_alone():
    step = {"where": {"instrument": "AMSU-A", "surface": "sea"}, "quantity": "scan_position"}
    profile = own(step | {"max": 14}, kind="radiance")
    assert set(reasons(qccore.run(microwave(), profile))) == {"own"}
    assert set(reasons(qccore.run(microwave("mhs"), profile))) == {"kept"}
    assert "own" not in reason_names(qccore.run(winds({}), profile))


def test_a_sounding_value_that_is_taken_out_is_not_called_good():
    profile = own({"where": {"variable": "dewpoint", "pressure": [0, 300]}}, kind="sounding")
    verdict = qccore.run(soundings([500, 300], np.array([-20, -40]), np.array([-30, -50])), profile)
    assert reasons(verdict) == ["kept", "kept", "kept", "own"]
    assert verdict["dewpoint_dd"].values.tolist() == ["S", "B"]


@pytest.mark.parametrize("step", [{"quantity": "rff", "min": 50}, {"where": {"rff": [0, 50]}}])
def test_a_step_without_its_input_is_not_evaluated(step):
    observations = winds({"rff": 80}, {})
    summary = qccore.summarize(observations, qccore.run(observations, own(step)))
    assert (summary["kept"], summary["not_evaluated"]["own"]) == (2, 1)
    assert unavailable(inputs(winds({}), own(step)))["own"] == "The data have no rff."


@pytest.mark.parametrize(
    "observations", [winds({}), infrared(), microwave(), soundings(500, -20, -30)]
)
def test_every_quantity_can_be_bounded_and_explained(observations):
    kind = observations.attrs["kind"]
    sized = [name for name, one in quantities_of(kind).items() if not one.is_coded]
    profile = own(*({"name": f"on_{n}", "quantity": n, "max": -1e6} for n in sized), kind=kind)
    verdict, data = qccore.run(observations, profile), inputs(observations, profile)
    said = {one.step.name: one for one in explain(data, (0,) * verdict["kept"].ndim).lines}
    for name in (f"on_{n}" for n in sized):
        failed, evaluated = (check_bit(verdict, name, w).flat[0] for w in ("failed", "evaluated"))
        assert failed == evaluated == (said[name].value != "absent"), name
    assert not verdict["kept"].any()


def test_a_number_moves_by_its_key_and_the_profile_reads_back():
    profile = own(
        {"quantity": "speed", "max": 45, "where": {"method": "visible", "lat": [0, np.inf]}}
    )
    moved = profile.set({"steps.own.max": "15", "steps.own.min": 5})
    assert (profile["steps.own.max"], moved["steps.own.max"]) == (45, 15)
    assert Profile.from_toml(moved.to_toml()) == moved
    assert names(qccore.run(winds({"method": 2, "pressure": 800}), moved)) == ["own"]
    off = moved.set({"steps.own.enabled": False})
    assert names(qccore.run(winds({"method": 2, "pressure": 800}), off)) == ["kept"]
    assert off.set({"steps.own.enabled": True}) == moved
    with pytest.raises(ProfileError, match="no step 'owm'; did you mean 'own'"):
        profile.set({"steps.owm.max": 1})


FIRST = (
    '[[steps]]\nname = "a"\nkind = "amv"\nquantity = "speed"\nmax = 9\n\n[[steps]]\nkind = "amv"\n'
)


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ('name = "b"\nquantity = "sped"\nmax = 1', "line 10: .*'sped'; did you mean 'speed'"),
        (
            'name = "b"\nquantity = "speed"\nmax = 1\nunit = "knots"',
            "line 12: .*did you mean 'm/s'",
        ),
        ('name = "b"\nwhere = {presure = [1, 2]}', "line 10: .*did you mean 'pressure'"),
        ('name = "b"\n[steps.where]\nlat = [0, 9]\nsatelite = 5', "line 12: .*mean 'satellite'"),
        ('name = "b"\nwhere.pressure = [700, 400]', "line 10: .*lowest to the highest"),
        ('name = "b"\nquantity = "speed"\nmin = 3\nmax = 1', "line 11: .*3 is above max"),
        ('name = "b"\nquantity = "method"\nmax = 1', "line 10: .*select by it in `where`"),
        ('name = "b"\nquantity = "speed"', "line 10: .*needs a min, a max or both"),
        ('name = "b"\nquantity = "speed"\nmaks = 1', "line 11: .*did you mean 'max'"),
        ('name = "b"\naction = "inflate"', "line 10: .*a factor go together"),
        ('name = "b"', "line 7: .*every observation"),
        ('name = "a"\nwhere.method = 1', "line 9: .*two steps are called 'a'"),
        ('name = "zenith"\nwhere.method = 1', "line 9: .*product's own reasons"),
        ('name = "too fast"\nwhere.method = 1', "line 9: .*small letters"),
    ],
)
def test_a_bad_step_is_named_by_its_line(rest, message):
    with pytest.raises(ProfileError, match=message):
        Profile.from_toml(FIRST + rest)


def test_a_bad_step_in_an_exported_profile_is_named_by_its_line():
    text = own(
        {"quantity": "speed", "max": 1}, {"name": "b", "quantity": "zenith", "max": 1}
    ).to_toml()
    with pytest.raises(ProfileError, match=r"line 7: steps: item 2: quantity"):
        Profile.from_toml(text.replace("zenith", "zenit"))


def _hundred(kind, quantities):
    """Step n bounds one of the quantities in turn, tighter each time."""
    steps = []
    for n in range(100):
        name, (low, high) = list(quantities.items())[n % len(quantities)]
        limit = round(high - (high - low) * n / 100, 2)
        steps.append({"name": f"s{n}", "quantity": name, "max": limit})
    return steps, own(*steps, kind=kind)


@pytest.mark.parametrize(
    "absent", [[], ["zenith"], ["zenith", "rff", "u_background", "v_background"]]
)
def test_a_hundred_more_steps_on_winds(absent):
    table = crowd(0).drop(columns=absent)
    steps, profile = _hundred("amv", {"speed": (30, 60), "rff": (75, 95), "zenith": (45, 56)})
    observations = dataset(table)
    verdict, plain = qccore.run(observations, profile), qccore.run(observations)
    assert verdict["failed"].dims == ("obs", "word") and verdict.sizes["word"] == 4
    expected = np.array(names(plain), object)
    undecided = ~np.isin(expected, reason_names(plain)[1:11])
    left, unevaluated = undecided.copy(), {}
    for step in steps:
        values = table.get(step["quantity"], pd.Series(np.nan, table.index)).abs().to_numpy("f4")
        fails = values > np.float32(step["max"])
        np.testing.assert_array_equal(check_bit(verdict, step["name"]), fails)
        np.testing.assert_array_equal(
            check_bit(verdict, step["name"], "evaluated"), ~np.isnan(values)
        )
        unevaluated[step["name"]] = (left & np.isnan(values)).sum()
        expected[left & fails] = step["name"]
        left &= ~fails
    # What is left fares as it would alone under the shipped chain.
    expected[left] = names(qccore.run(observations.isel(obs=left)))
    assert names(verdict) == expected.tolist() and 20 < left.sum() < undecided.sum() - 20
    counted = qccore.summarize(observations, verdict)["not_evaluated"]
    assert {name: counted.get(name, 0) for name in unevaluated} == unevaluated
    table = np.array([check_bit(verdict, name) for name in reason_names(verdict)[1:]], int)
    pairs, alone = count_overlaps(verdict)
    np.testing.assert_array_equal(pairs, table @ table.T)
    np.testing.assert_array_equal(alone, table[:, table.sum(axis=0) == 1].sum(axis=1))


@pytest.mark.parametrize("absent", [[], ["zenith"], ["departure", "transmittance"]])
@pytest.mark.parametrize("instrument", ["cris", "amsua"])
def test_a_hundred_more_steps_on_radiances(instrument, absent):
    observations = random_infrared(1)
    if instrument == "amsua":
        given = {name: observations[name].values for name in ("zenith", "departure")}
        observations = microwave(
            views=60, channels=range(4, 16), brightness_temperature=230, **given
        )
    observations = observations.drop_vars(absent, errors="ignore")
    steps, profile = _hundred("radiance", {"departure": (0.2, 2), "zenith": (40, 58)})
    verdict, plain = qccore.run(observations, profile), qccore.run(observations)
    any_fails = False
    for step in steps:
        values = observations.get(step["quantity"], xr.DataArray(np.nan)).broadcast_like(
            plain["kept"]
        )
        values = abs(values) if step["quantity"] == "zenith" else values
        fails = (values > np.float32(step["max"])).values
        np.testing.assert_array_equal(check_bit(verdict, step["name"]), fails)
        np.testing.assert_array_equal(
            check_bit(verdict, step["name"], "evaluated"), values.notnull()
        )
        any_fails = any_fails | fails
    np.testing.assert_array_equal(verdict["kept"], plain["kept"] & ~any_fails)
    np.testing.assert_array_equal(verdict["flags"], plain["flags"])
    assert 0 < verdict["kept"].sum() < plain["kept"].sum()


@pytest.mark.parametrize("suffix", [".csv", ".nc"])
def test_a_long_chain_s_result_is_written_whole_and_reads_back(tmp_path, suffix):
    observations, path = dataset(crowd(0, 200)), tmp_path / f"result{suffix}"
    profile = _hundred("amv", {"speed": (30, 60)})[1]
    verdict = qccore.run(observations, profile)
    write_result(observations, verdict, path)
    if suffix == ".csv":
        written = pd.read_csv(path)[["failed", "failed_1", "failed_2", "failed_3"]]
    else:
        written = xr.load_dataset(path)["failed"]
    np.testing.assert_array_equal(written, verdict["failed"])
    (again,) = qccore.read(path)
    assert names(qccore.run(again, profile)) == names(verdict)
