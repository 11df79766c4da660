import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qccore
from qccore.engine.verdict import ABSENT
from qccore.flags.compare import compare
from qccore.soundings.columns import sounding_numbers
from tests.soundings.make import soundings

NAN = np.nan
# MADIS's table: pressure (hPa), lowest and highest (°C).
TABLE = [
    (1000, -65, 60), (850, -50, 45), (700, -50, 30), (500, -57, 5), (400, -66, -10),
    (300, -72, -20), (250, -76, -25), (200, -78, -30), (150, -85, -30), (100, -95, -30),
    (70, -95, -25), (50, -95, -15), (30, -95, -5), (20, -95, 5), (10, -95, 15), (5, -95, 15),
]  # fmt: skip
OFF_THE_LEVELS = [(1050, -65, 60), (925, -65, 60), (600, -57, 30), (450, -66, 5), (85, -95, -25)]


def qc(verdict, name, row=0):
    return tuple(verdict[f"{name}_{word}"].values[row] for word in ("dd", "qca", "qcr"))


def said(verdict, name):
    return "".join(verdict[f"{name}_dd"].values)


@pytest.mark.parametrize(
    ("level", "temperature", "dewpoint"),
    [
        ((500, -20, -30), ("S", 11, 0), ("S", 11, 0)),
        ((500, -20, -15), ("S", 11, 0), ("Q", 11, 9)),
        ((500, 6, -30), ("X", 3, 3), ("C", 3, 0)),
        ((600, 20, NAN), ("C", 3, 0), ("Z", 0, 0)),
        ((500, NAN, -30), ("Z", 0, 0), ("C", 3, 0)),
        ((500, -20, 6), ("C", 3, 0), ("X", 3, 3)),
        ((500, -20, -20), ("S", 11, 0), ("S", 11, 0)),
        ((500, np.inf, -np.inf), ("X", 3, 3), ("X", 3, 3)),
    ],
)
def test_descriptors_and_words(level, temperature, dewpoint):
    verdict = qccore.run(soundings(*level))
    assert (qc(verdict, "temperature"), qc(verdict, "dewpoint")) == (temperature, dewpoint)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize(("pressure", "low", "high"), TABLE + OFF_THE_LEVELS)
def test_both_limits_are_included(pressure, low, high, dtype):
    values = np.array([low - 0.001, low, high, high + 0.001])
    verdict = qccore.run(soundings(pressure, values, values, dtype=dtype))
    assert said(verdict, "temperature") == said(verdict, "dewpoint") == "XSSX"


@pytest.mark.parametrize(
    "to_kelvin",
    [
        lambda c: np.round(c + 273.15, 2),
        lambda c: c.astype(np.float32) + np.float32(273.15),
        lambda c: (c + 273.15).astype(np.float32).astype(np.float64),
    ],
)
def test_a_limit_survives_conversion_and_storage(to_kelvin):
    pressure, low, high = np.array(TABLE, float).T
    limits = np.concatenate([low, high])
    observations = soundings(np.tile(pressure, 2), limits, limits)
    observations["dewpoint"] = ("obs", to_kelvin(limits))
    assert set(said(qccore.run(observations), "dewpoint")) == {"S"}


def test_a_pressure_converted_from_pascals_stays_on_its_level():
    assert said(qccore.run(soundings([np.nextafter(700, 800), 700.1], 31)), "temperature") == "XC"


def test_a_value_with_no_possible_pressure_is_not_kept_in_silence():
    verdict = qccore.run(soundings([NAN, 0, -5, np.inf], -20))
    assert said(verdict, "temperature") == "XXXX"
    assert "4 values failed validity for want of a possible pressure" in verdict.attrs["notices"]


def test_counts_are_per_value_present():
    observations = soundings([500, 500, 500, 600], [-20, -20, 6, 20], [-30, -15, -30, NAN])
    verdict = qccore.run(observations)
    summary = qccore.summarize(observations, verdict)
    assert verdict["reason"].values[3, 1] == ABSENT
    assert (summary["input"], summary["kept"]) == (7, 5)
    assert summary["rejects"] == {"validity": 1, "consistency": 1}
    assert summary["not_evaluated"] == {"consistency": 2}
    assert summary["satellites"] == {"257": {"name": "GOES-13", "input": 7, "kept": 5}}
    assert summary["descriptors"]["dewpoint"] == {"S": 1, "C": 1, "Q": 1, "Z": 1}
    assert "Z no value to check" in str(summary)
    assert json.loads(json.dumps(summary))["kind"] == "sounding"


def test_settings_move_the_limits_for_all_satellites_or_one():
    observations = soundings(500, [6, 6, -20, -20], [-30, -30, -19, -19], [257, 259, 257, 259])
    profile = qccore.Profile().set(
        {"sounding.satellites.259.validity_margin": 1, "sounding.max_dewpoint_excess": 1}
    )
    verdict = qccore.run(observations, profile)
    assert (said(verdict, "temperature"), said(verdict, "dewpoint")) == ("XSSS", "CSSS")
    warm = qccore.Profile().set({"sounding.max_temperature": [6] * 15})
    assert said(qccore.run(observations, warm), "temperature") == "SSSS"


def test_derived_variables_carry_the_qc_of_their_primary():
    observations = soundings(1000, [20, 20, 20, 70, 70], [10, 25, NAN, 10, NAN])
    verdict = qccore.run(observations)
    for name in ("mixing_ratio", "specific_humidity", "relative_humidity"):
        assert said(verdict, name) == "SQZCZ"
        assert qc(verdict, name, 1) == ("Q", 11, 9)
    assert said(verdict, "virtual_temperature") == "STTXX"
    # 12.27 hPa of vapour is 7.73 g/kg, which adds 0.608 × 0.00767 × 293.15 K.
    assert verdict["virtual_temperature"].values[:3] == pytest.approx(
        [294.52, 293.15, 293.15], abs=0.01
    )


def test_a_dataset_made_by_hand_may_hold_humidity_and_names():
    observations = soundings(850, [10] * 3, relative_humidity=[50, 100, 105]).drop_vars("dewpoint")
    observations["satellite"] = ("obs", ["GOES-13", "g13", "nobody"])
    verdict = qccore.run(observations)
    assert said(verdict, "dewpoint") == "SSQ"
    assert qccore.summarize(observations, verdict)["satellites"]["257"]["input"] == 4


def test_no_moisture_and_no_levels():
    observations = soundings(500, -20).drop_vars("dewpoint")
    assert said(qccore.run(observations), "dewpoint") == "Z"
    empty = observations.isel(obs=slice(0))
    assert qccore.summarize(empty, qccore.run(empty))["input"] == 0


@pytest.mark.parametrize("dtype", ["U1", "S1", object])
def test_stored_descriptors_stand_beside_the_rerun(dtype):
    stored = np.array(["S", "X", "V", "Z"], dtype)
    observations = soundings(500, [-20, -20, 6, -20], stored_temperature_dd=stored)
    verdict = qccore.run(observations)
    comparison = compare(observations, verdict)
    assert list(comparison.counts.values()) == [1, 0, 1, 1]
    assert (comparison.stored_by, comparison.undecided) == ("MADIS", 1)
    summary = qccore.summarize(observations, verdict)
    assert summary["stored_descriptors"]["temperature"] == {"S": 1, "V": 1, "X": 1, "Z": 1}


def test_levels_form_profiles_by_name_else_by_place():
    observations = soundings(
        [500] * 5, -20, satellite=[257, 257, 257, 257, 259], lat=[1, 2, 1, 3, 1]
    )
    assert sounding_numbers(observations).tolist() == [0, 1, 0, 2, 3]
    observations["sounding"] = ("obs", ["a", "a", "", "", "a"])
    assert sounding_numbers(observations).tolist() == [0, 0, 1, 2, 3]


VALUE = st.floats(-120, 80) | st.just(NAN)


@given(st.lists(st.tuples(st.floats(1, 1100), VALUE, VALUE), min_size=1, max_size=20))
def test_a_failed_check_was_applied_and_all_values_are_counted(levels):
    observations = soundings(*np.array(levels).T)
    before = observations.copy(deep=True)
    verdict = qccore.run(observations)
    summary = qccore.summarize(observations, verdict)
    assert summary["input"] == np.isfinite(np.array(levels)[:, 1:]).sum()
    assert not (verdict["dewpoint_qcr"] & ~verdict["dewpoint_qca"]).any()
    assert (verdict["kept"].values[:, 1] == np.isin(verdict["dewpoint_dd"], ["C", "S"])).all()
    assert observations.identical(before)
