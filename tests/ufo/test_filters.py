"""The filters' rules, on cases worked by hand from UFO's source."""

import numpy as np
import pytest
import xarray as xr
from numpy import nan
from numpy.testing import assert_allclose

import qccore
from qccore.chains import inputs
from qccore.engine.describing import explain
from tests.readers.centres import write_netcdf
from tests.readers.ioda.writing import write_ioda, write_winds
from tests.ufo.making import WINDS, codes, configured, winds

U, V = "filter variables: [{name: windEastward}]", "filter variables: [{name: windNorthward}]"
X = "{variable: MetaData/x, "


@pytest.fixture(scope="module")
def four(tmp_path_factory):
    """x is 1, 2, 3 and missing."""
    folder = tmp_path_factory.mktemp("four")
    return winds(
        folder, MetaData_x=[1, 2, 3, nan], PreQC_windEastward=[0, 1, 4, -1], PreQC_windNorthward=0
    )


@pytest.mark.parametrize(
    ("filters", "expected"),
    [
        (f"filter: RejectList, where: [{X}minvalue: 2}}]", [0, 14, 14, 14]),
        (f"filter: RejectList, where: [{X}minvalue: 2, min_exclusive: true}}]", [0, 0, 14, 14]),
        (f"filter: RejectList, where: [{X}maxvalue: 2, max_exclusive: true}}]", [14, 0, 0, 14]),
        (f"filter: RejectList, where: [{X}is_in: 2-3}}]", [0, 14, 14, 0]),
        (f"filter: RejectList, where: [{X}is_not_in: [1, 3]}}]", [0, 14, 0, 0]),
        (f"filter: RejectList, where: [{X}value: is_not_valid}}]", [0, 0, 0, 14]),
        (f"filter: BlackList, where: [{X}any_bit_set_of: 1, value: is_valid}}]", [0, 14, 14, 0]),
        (
            f"filter: BlackList, where: [{X}any_bit_unset_of: 0-1, value: is_valid}}]",
            [14, 14, 0, 0],
        ),
        (
            f"filter: RejectList, where: [{X}is_in: 1}}, {X}is_in: 3}}], where operator: or",
            [14, 0, 14, 0],
        ),
        (f"filter: Domain Check, where: [{X}maxvalue: 2}}]", [0, 0, 13, 0]),
        ("filter: Domain Check", [0, 0, 0, 0]),
        ("filter: Bounds Check, test variables: [x@MetaData], maxvalue: 2", [0, 0, 12, 12]),
        (
            "filter: Bounds Check, test variables: [MetaData/x], maxvalue: 2,"
            "treat missing as out of bounds: false, action: {name: reduce obs space}",
            [0, 0, 12, 0],
        ),
        (f"filter: Bounds Check, {V}, minvalue: -3.5", [12, 12, 12, 12]),
        (f"filter: Bounds Check, {U}, minvalue: 3", [0, 0, 0, 0]),
        (
            "filter: Difference Check, value: MetaData/x, reference: ObsValue/windEastward,"
            "threshold: 1",
            [17, 0, 0, 17],
        ),
        ("filter: PreQC", [0, 11, 11, 11]),
        ("filter: PreQC, maxvalue: 3", [0, 0, 11, 11]),
        (
            f"filter: Perform Action, where: [{X}is_in: 1}}], action: {{name: passivate}}",
            [1, 0, 0, 0],
        ),
        ("filter: RejectList, apply at iterations: 1", [0, 0, 0, 0]),
        (
            "filter: RejectList, where: [{variable: MetaData/dateTime,"
            "minvalue: '2021-12-11T23:30:00Z'}]",
            [14, 14, 14, 14],
        ),
    ],
)
def test_one_filter(four, tmp_path, filters, expected):
    assert codes(four, configured(tmp_path, f"- {{{filters}}}")) == expected


def test_accepting_goes_by_component_and_cannot_undo_an_earlier_qc(four, tmp_path):
    filters = f"""
    - {{filter: PreQC, maxvalue: 3, minvalue: -1}}
    - {{filter: RejectList}}
    - {{filter: AcceptList, {U}}}
    - {{filter: AcceptList, {V}, where: [{X}minvalue: 2}}]}}
    """
    assert codes(four, configured(tmp_path, filters)) == [14, 0, 11, 0]


def test_ufo_s_own_checks_come_at_their_places(tmp_path):
    some = winds(
        tmp_path,
        5,
        ObsValue_windNorthward=[nan, -4, -4, -4, -4],
        HofX_windEastward=[3, nan, nan, 3, 3],
        ObsError_windEastward=[2, 2, 2, nan, 2],
        MetaData_x=[0, 1, 0, 0, 0],
    )
    rejects = f"- {{filter: RejectList, where: [{X}is_in: 1}}]}}"
    assert codes(some, configured(tmp_path, rejects)) == [10, 14, 15, 10, 0]
    assert codes(some, configured(tmp_path, rejects, option="obs post filters")) == [
        10,
        15,
        15,
        10,
        0,
    ]


def test_a_filter_that_reads_the_background_runs_last_but_keeps_its_number(tmp_path):
    some = winds(tmp_path, 2, HofX_windEastward=[9.0, 3.0])
    profile = configured(
        tmp_path, "- {filter: Background Check, threshold: 2}\n- {filter: RejectList}"
    )
    assert codes(some, profile) == [14, 14] and profile["ufo.w.1.threshold"] == 2


def test_errors_are_assigned_to_all_and_inflated_where_they_pass(tmp_path):
    some = winds(
        tmp_path, MetaData_pressure=[1e5, 7.5e4, 2e4, nan], HofX_windEastward=[3, 9, 9, 3.0]
    )
    filters = """
    - {filter: RejectList, where: [{variable: MetaData/pressure, minvalue: 9e4, value: is_valid}]}
    - filter: Perform Action
      action:
        name: assign error
        error function:
          name: ObsFunction/ObsErrorModelStepwiseLinear
          options: {xvar: {name: MetaData/pressure}, xvals: [100000, 50000], errors: [1, 3]}
    - {filter: BlackList, action: {name: inflate error, inflation factor: 2}}
    - {filter: Background Check, threshold: 1.4, absolute threshold: 6}
    """
    profile = configured(tmp_path, filters)
    assert qccore.run(some, profile).effective_error.values.tolist() == [1, 4, 6, 4]
    assert codes(some, profile) == [14, 19, 0, 0]  # 6 > 1.4 × 4, and a limit itself passes.
    assert codes(some, profile.set({"ufo.w.2.errors.50000": 4})) == [14, 0, 0, 0]
    assert codes(some, profile.set({"ufo.w.4.absolute_threshold": 5.9})) == [14, 19, 19, 0]
    lines = {line.step.name: line for line in explain(inputs(some, profile), 1).lines}
    assert [dict(lines[f"w_{n}"].after) for n in (2, 3, 4)] == [
        {"error": "2", "code": "0"},
        {"error": "4", "code": "0"},
        {"error": "4", "code": "19 / 0"},
    ]


def test_assignments_and_flags_serve_later_filters(four, tmp_path):
    filters = f"""
    - {{filter: Create Diagnostic Flags, flags: [{{name: Big}}]}}
    - filter: Variable Assignment
      where: [{X}maxvalue: 2}}]
      assignments:
      - {{name: DerivedMetaData/y, type: float, value: 10}}
      - name: DerivedMetaData/z
        type: float
        function:
          name: ObsFunction/Arithmetic
          options: {{variables: [MetaData/x, DerivedMetaData/y], coefs: [3, 1], exponents: [2, 1]}}
    - filter: Bounds Check
      test variables: [DerivedMetaData/z]
      maxvalue: 13
      treat missing as out of bounds: false
      action: {{name: set, flag: Big}}
    - filter: RejectList
      where: [{{variable: DiagnosticFlags/Big/windEastward, value: is_true}}]
    """
    assert codes(four, configured(tmp_path, filters)) == [0, 14, 0, 0]  # z is 13, 22 and missing.


def value_of(observations, tmp_path, function, space=WINDS):
    """A function's values, by way of the error."""
    filters = f"""
    - {{filter: BlackList, action: {{name: assign error, error function: {function}}}}}
    """
    return qccore.run(observations, configured(tmp_path, filters, space)).effective_error.values


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        ("Velocity", 5),
        ("Velocity, options: {type: HofX}", 8),
        ("WindDirAngleDiff", np.degrees(np.arctan2(3, 4))),
        ("SatWindsLNVDCheck", 5 / np.log(5)),
        ("SatWindsErrnormCheck", (10 - 7) / 5),
        (
            "WindsSPDBCheck, options: {variable: windEastward, wndtype: [244, 245], cgross: [1, 2],"
            "error_min: [1, 2.5], error_max: [9, 9]}",
            0.7 * 2 * 2.5 * 3 / 5,
        ),
        (
            "ObsErrorModelRamp, options: {xvar: MetaData/expectedError, x0: [0], x1: [50],"
            "x2: [90], err0: [1], err1: [2], err2: [6]}",
            4,
        ),
        (
            "LinearCombination, options: {variables: [ObsValue/windNorthward],"
            "absolute value: [true], log bases: ['2'], total coefficient: 3, intercept: 1}",
            7,
        ),
    ],
)
def test_a_function_of_a_slow_wind(tmp_path, function, expected):
    changed = {"HofX_windEastward": 0.0, "HofX_windNorthward": -8.0, "MetaData_pressure": 35e3}
    slow = winds(tmp_path, 1, MetaData_expectedError=70.0, **changed)
    assert_allclose(value_of(slow, tmp_path, f"{{name: ObsFunction/{function}}}"), expected, 1e-6)


def test_the_pressure_check_counts_levels_below_the_ground(tmp_path):
    pressures = [5e4, 1e5 * 2**0.5, 1e4]
    path = write_winds(
        tmp_path / "satwind_obs_1.nc4", MetaData_pressure=pressures, ObsError_windEastward=2.0
    )
    state = {"air_pressure": ("nlocs nlevs", np.tile([25e3, 5e4, 1e5], (3, 1)))}
    write_netcdf(
        tmp_path / "satwind_geoval_1.nc4", state | {"surface_pressure": ("nlocs", np.full(3, 1e5))}
    )
    function = "ObsErrorFactorPressureCheck, options: {variable: windEastward, inflation factor: 4}"
    found = value_of(qccore.read(path)[0], tmp_path, f"{{name: ObsFunction/{function}}}")
    assert_allclose(found, [1, (2 + 4 * 0.5) / 2, 1e20], 1e-5)


def test_what_cannot_run_is_named_and_the_rest_runs(four, tmp_path):
    filters = f"""
    - {{filter: Bounds Chek, maxvalue: 0}}
    - {{filter: Bounds Check, maxvalu: 0}}
    - {{filter: Bounds Check, test variables: [ObsFunction/Velocty], maxvalue: 0}}
    - {{filter: RejectList, where: [{X}is_inn: 1}}]}}
    - {{filter: RejectList, action: {{name: rejct}}}}
    - {{filter: RejectList, filter variables: [{{name: windEastwrd}}]}}
    - {{filter: Bounds Check, test variables: [MetaData/none], maxvalue: 0}}
    - {{filter: Gaussian Thinning, ops_compatibility_mode: true}}
    - {{filter: RejectList, where: [{X}is_in: 3}}]}}
    """
    profile = configured(tmp_path, filters)
    assert codes(four, profile) == [0, 0, 14, 0]
    summary = qccore.summarize(four, qccore.run(four, profile))
    assert summary["not_evaluated"] == {f"w_{n}": 4 for n in range(1, 9)} | {
        "w_3": 3
    }  # It runs last.
    said = "\n".join(summary["notices"])
    names = "Bounds Check", "maxvalue", "Velocity", "is_in", "reject", "windEastward"
    for line, nearest in enumerate(names, 5):
        assert any(f"Line {line}:" in one and f"'{nearest}'" in one for one in said.splitlines())
    assert "no MetaData/none" in said and "'ops_compatibility_mode' is not supported" in said


def test_what_a_skipped_assignment_would_have_written_is_absent(four, tmp_path):
    filters = f"""
    - filter: Variable Assignment
      where: [{X}is_in: 1-2}}]
      assignments: [{{name: MetaData/x, type: float, function: ObsFunction/CLWRetMW}}]
    - {{filter: Bounds Check, test variables: [MetaData/x], maxvalue: 0}}
    - {{filter: BlackList, action: {{name: assign error, error function: ObsFunction/CLWRetMW}}}}
    - {{filter: Background Check, threshold: 0}}
    """
    verdict = qccore.run(four, configured(tmp_path, filters, option="obs post filters"))
    assert verdict.effective_qc.values.tolist() == [0, 0, 12, 12]
    assert qccore.summarize(four, verdict)["not_evaluated"] == {"w_2": 2, "w_4": 2, "no_error": 2}


def test_with_no_error_at_all_the_steps_that_need_one_are_not_evaluated(tmp_path):
    bare = winds(
        tmp_path, 2, ObsError_windEastward=None, ObsError_windNorthward=None, MetaData_x=[1, 2]
    )
    verdict = qccore.run(bare, configured(tmp_path, "- {filter: Background Check, threshold: 1}"))
    assert qccore.summarize(bare, verdict)["not_evaluated"] == {"w_1": 2, "no_error": 2}
    action = "action: {name: assign error, error parameter: 1}"
    assigns = f"- {{filter: BlackList, where: [{X}is_in: 1}}], {action}}}"
    assert codes(bare, configured(tmp_path, assigns)) == [0, 10]


def test_on_another_format_the_usual_names_are_satqc_s_columns_in_jedi_s_units(tmp_path):
    (path := tmp_path / "winds.csv").write_text(
        "time,lat,lon,pressure,speed,direction,satellite,method,qi2\n"
        + "".join(
            f"2024-02-19T00:00,0,-75,{pressure},10,90,270,{method},{qi}\n"
            for pressure, method, qi in [(399.01, 1, 95), (399, 1, 95), (500, 2, 95), (200, 1, 89)]
        )
    )
    filters = """
    - filter: RejectList
      where:
      - {variable: MetaData/pressure, minvalue: 39901}
      - {variable: ObsType/windEastward, is_in: 245}
      - {variable: MetaData/longitude, minvalue: 280}
    - {filter: Bounds Check, test variables: [MetaData/qiWithoutForecast], minvalue: 90}
    """
    assert codes(qccore.read(path)[0], configured(tmp_path, filters)) == [14, 0, 0, 12]


def test_spaces_go_by_file_and_then_by_name_and_are_thinned_apart(tmp_path):
    def space(name, obsfile, filters="[{filter: Gaussian Thinning, horizontal_mesh: 20000}]"):
        return (
            f"- obs space: {{name: {name}, simulated variables: [windEastward, windNorthward],\n"
            f"    obsdatain: {{engine: {{obsfile: '{{{{dir}}}}/{obsfile}'}}}}}}\n"
            f"  obs filters: {filters}\n"
        )

    (folder := tmp_path / "data").mkdir()
    errors = {"ObsError_windEastward": 1.0, "ObsError_windNorthward": 1.0}
    write_winds(
        folder / "a.nc4", count=5, MetaData_satelliteIdentifier=[270, 270, 174, 174, 57], **errors
    )
    write_winds(folder / "b.nc4", count=1, MetaData_satelliteIdentifier=270, MetaData_x=1, **errors)
    bounded = "[{filter: Bounds Check, test variables: [MetaData/x], maxvalue: 0}]"
    spaces = (
        space("satwind_goes-16", "x"),
        space("satwind_ahi_h9", "y"),
        space("own", "b.nc4", bounded),
    )
    (path := tmp_path / "all.yaml").write_text(
        "cost function:\n  observers:\n"
        + "".join(f"  {line}\n" for line in "".join(spaces).splitlines())
    )
    (merged,), profile = qccore.read(folder), qccore.Profile.load(path)
    assert codes(merged, profile) == [16, 0, 0, 16, -1, 12]
    assert "No observation space matches 1 wind" in qccore.run(merged, profile).notices
    assert codes(merged.isel(obs=[5, 0]), profile) == [12, 0]


AMSUA = (
    "obs space: {name: amsua_n19, simulated variables: [brightnessTemperature], channels: 1-15}\n"
)


def radiances(path, channels, **located):
    columns = {"MetaData/latitude": [0.0, 1.0], "MetaData/longitude": [0.0, 1.0]}
    columns |= {name.replace("_", "/"): one for name, one in located.items()}
    described = {"sensorCentralWavenumber": np.full(len(channels), 1e5)}
    times = np.full(2, np.datetime64("2024-01-15T00:00:00"))
    return qccore.read(write_ioda(path, "current", times, columns, channels, described))[0]


def test_a_rejected_channel_takes_those_below_it_and_the_window(tmp_path):
    observed = np.full((2, 15), 250.0)
    observed[0, 4] = observed[1, 2] = 900
    amsua = radiances(
        tmp_path / "amsua_n19.nc4", range(1, 16), ObsValue_brightnessTemperature=observed
    )
    filters = f"""
    - {{filter: Bounds Check, maxvalue: 500}}
    - filter: Bounds Check
      test variables:
      - name: ObsFunction/InterChannelConsistencyCheck
        channels: 1-15
        options: {{channels: 1-15, sensor: amsua_n19, use_flag: {[1] * 15}}}
      maxvalue: 1.0e-12
    """
    found = np.array(codes(amsua, configured(tmp_path, filters, AMSUA)))
    assert [(np.flatnonzero(row) + 1).tolist() for row in found] == [[1, 2, 3, 4, 5, 15], [3]]


def test_brightness_temperature_from_radiance(tmp_path):
    kelvin = np.array([[250.0], [300.0]])
    seen = 1.191042972e-16 * 1e15 / np.expm1(1.4387769e-2 * 1e5 / kelvin)
    iasi = radiances(tmp_path / "iasi_metop-b.nc4", [7], ObsValue_radiance=seen)
    space = "obs space: {name: iasi, simulated variables: [brightnessTemperature], channels: 7}\n"
    filters = """
    - filter: Variable Transforms
      Transform: SatBrightnessTempFromRad
      transform from: {name: ObsValue/radiance, channels: 7}
      spectral variable: {name: MetaData/sensorCentralWavenumber, channels: 7}
      radiance units: wavenumber
      maximum value: 290
    - {filter: Bounds Check, minvalue: 249.99, maxvalue: 250.01}
    """
    assert codes(iasi, configured(tmp_path, filters, space)) == [[0], [10]]


def test_surface_flags_and_the_water_temperature_check(shared, tmp_path):
    cris = xr.load_dataset(shared / "infrared/cris.nc")
    listed, count = ", ".join(map(str, cris.channel.values)), cris.sizes["channel"]
    space = "obs space: {name: cris, simulated variables: [brightnessTemperature]}\n"

    def flagged(observations, name, more=""):
        options = f"{{channels: '{listed}', use_flag: {[1] * count}{more}}}"
        function = f"{{name: ObsFunction/{name}, options: {options}}}"
        filters = f"- {{filter: Bounds Check, test variables: [{function}], maxvalue: 0}}"
        return np.array(codes(observations, configured(tmp_path, filters, space))) == 12

    land_and_ice = flagged(cris, "SurfTypeCheckRad", f", use_flag_clddet: {[2 + 16] * count}")
    assert np.array_equal(land_and_ice.any(axis=1), np.isin(cris.surface_type, (1, 2)))
    # Water that is 3 K warmer than the background's, and nothing else amiss.
    night = cris.assign(solar_zenith=cris.solar_zenith * 0 + 120)
    warm, right = (night.assign(departure=cris.jacobian_skin * size) for size in (3, 0))
    sees_water = (
        (cris.sea_fraction >= 0.99)
        & (cris.jacobian_skin > 0.5)
        & cris.brightness_temperature.notnull()
    )
    assert sees_water.any() and flagged(warm, "NearSSTRetCheckIR")[sees_water].all()
    assert not flagged(right, "NearSSTRetCheckIR").any()
