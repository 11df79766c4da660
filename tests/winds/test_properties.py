"""What holds for any winds and any limits."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import qccore
from benchmarks.plain_winds import LAYERS, nearest, plain_reasons
from qccore.profile import Number
from qccore.systems.shipped import shipped_chain
from qccore.winds.satellites import Limit
from tests.winds.cases import (
    CYCLE,
    TERRA,
    crowd,
    dataset,
    profile,
    reasons,
)

SEEDS = st.integers(0, 10**6)
CHAIN = shipped_chain("amv")
FIRST_THINNING = [check.name for check in CHAIN.checks if check.stage == "First thinning"]


def placed(table, step):
    minutes = (table["time"] - pd.Timestamp("2016-03-03 06:00")).dt.total_seconds() / 60
    slot = np.floor(minutes / step + 0.5)
    return table.assign(
        slot=slot,
        offset=(minutes - slot * step).abs(),
        layer=nearest(table["pressure"], LAYERS),
        polar=table["satellite"].isin([TERRA, 4]),
    )


@settings(max_examples=15)
@given(SEEDS)
def test_plain_pandas_gives_the_same_reasons(seed):
    table = crowd(seed)
    assert reasons(dataset(table, "float64")) == plain_reasons(table, CYCLE).tolist()


@settings(max_examples=15)
@given(SEEDS, st.sampled_from(["cmc-2016", "midas"]))
def test_input_is_kept_plus_rejects_and_order_does_not_matter(seed, base):
    table = crowd(seed).drop_duplicates(["lat", "lon"])
    observations = dataset(table)
    verdict = qccore.run(observations, profile(base))
    summary = qccore.summarize(observations, verdict)
    assert summary["kept"] + sum(summary["rejects"].values()) == len(table)
    assert sum(own["input"] for own in summary["satellites"].values()) == len(table)
    assert not (verdict["failed"] & ~verdict["evaluated"]).any()
    assert ((verdict["failed"] == 0) == verdict["kept"]).all()
    order = np.random.default_rng(seed).permutation(len(table))
    xr.testing.assert_equal(
        qccore.run(observations.isel(obs=order), profile(base)), verdict.isel(obs=order)
    )


@settings(max_examples=20)
@given(SEEDS, st.floats(0.1, 5), st.floats(10, 900), st.integers(1, 360))
def test_kept_winds_never_share_a_cell_and_geostationary_ones_never_touch(seed, box, km, step):
    table = placed(crowd(seed), step)
    found = reasons(
        dataset(crowd(seed), "float64"),
        thinning__box_degrees=box,
        thinning__polar_box_km=km,
        thinning__step_minutes=step,
    )
    table["kept"] = np.isin(found, ["kept", "varqc"])
    contenders = table[np.isin(found, ["kept", "varqc", "thinning"])]
    assert len(contenders) > 100
    for (polar, *_), own in contenders.groupby(["polar", "slot", "layer"]):
        rows = round(20015 / km) if polar else round(360 / box)
        row = np.minimum(rows - 1, np.floor((own["lat"].to_numpy() + 90) * rows / 180))
        share = np.cos(np.radians((row + 0.5) * 180 / rows - 90)) if polar else 1
        columns = np.maximum(1, np.round(2 * rows * share))
        column = np.floor((own["lon"].to_numpy() + 180) * columns / 360) % columns
        apart = np.abs(column[:, None] - column)
        cells = np.maximum(np.abs(row[:, None] - row), np.minimum(apart, 2 * rows - apart))
        kept = own["kept"].to_numpy()
        rivals = (cells[:, kept] <= (0 if polar else 1)).sum(axis=1)
        assert (rivals[kept] == 1).all()
        assert (rivals[~kept] >= 1).all()


@settings(max_examples=10)
@given(SEEDS, st.floats(0, 3000), st.integers(1, 8))
def test_thinning_by_distance_agrees_with_comparing_every_pair(seed, km, slots_apart):
    table = crowd(seed, 600).drop(columns="rff")
    found = np.array(
        reasons(
            dataset(table, "float64"),
            "midas",
            thinning__distance_km=km,
            thinning__slots_apart=slots_apart,
        )
    )
    table = placed(table, 15).assign(rank=-table["qi1"].fillna(table["qi2"]))
    table = table[np.isin(found, ["kept", "varqc", "thinning"]) & (table["rank"] < -10)]
    expected = []
    queue = table.sort_values(["rank", "offset", "lat", "lon", "pressure"], kind="stable")
    for _, own in queue.groupby(["satellite", "layer"]):
        lat, lon = np.radians(own[["lat", "lon"]].to_numpy().T)
        slot, kept = own["slot"].to_numpy(), []
        for n in range(len(own)):
            across = np.cos(lat[n]) * np.cos(lat[kept]) * np.sin((lon[kept] - lon[n]) / 2) ** 2
            far = 2 * 6371 * np.arcsin(np.sqrt(np.sin((lat[kept] - lat[n]) / 2) ** 2 + across))
            if (
                slot[n] not in slot[kept]
                or not ((far < km) & (abs(slot[kept] - slot[n]) < slots_apart)).any()
            ):
                kept.append(n)
        expected += own.index[kept].tolist()
    assert np.flatnonzero(np.isin(found, ["kept", "varqc"])).tolist() == sorted(expected)


TIGHTER_WHEN_HIGHER = [
    "min_speed",
    "quality__qi",
    "quality__rff_high",
    "quality__polar",
    "quality__threshold",
    "pressure__visible_min",
]
TIGHTER_WHEN_LOWER = [
    "max_zenith",
    "window_minutes",
    "pressure__vapour_max",
    "land__max_pressure",
    "land__max_latitude",
]
CROWD = dataset(crowd(0))


@given(
    st.sampled_from(TIGHTER_WHEN_HIGHER + TIGHTER_WHEN_LOWER), st.floats(0, 90), st.floats(0, 90)
)
def test_tightening_a_limit_never_lets_more_through_first_thinning(key, one, other):
    scale = 10 if "pressure" in key or "minutes" in key else 1
    limits = sorted([one * scale, other * scale], reverse=key in TIGHTER_WHEN_LOWER)
    loose, tight = (np.isin(reasons(CROWD, **{key: limit}), FIRST_THINNING) for limit in limits)
    assert not (loose & ~tight).any()


def test_one_thread_and_many_agree():
    table = crowd(1, 20_000)
    profiles = [
        profile(base, min_speed=speed, thinning__step_minutes=step)
        for base in ("cmc-2016", "midas")
        for speed in (3, 9, 20)
        for step in (5, 15, 30, 60)
    ]
    alone = [qccore.run(dataset(table), own) for own in profiles]
    observations = dataset(table)
    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(lambda own: qccore.run(observations, own), profiles * 2))
    for one, many in zip(alone * 2, together, strict=True):
        xr.testing.assert_identical(one, many)


NUMBERS = [
    s for s in CHAIN.settings if isinstance(s.type, Number) and s not in CHAIN.other_settings
]


@pytest.mark.parametrize("setting", NUMBERS, ids=lambda setting: setting.key)
def test_each_slider_works_at_both_ends_and_no_cached_stage_misses_it(setting):
    by_distance = setting.key.split(".")[-1] in ("distance_km", "slots_apart", "min_indicator")
    base, ends = profile("midas" if by_distance else "cmc-2016"), []
    for end in (setting.type.low, setting.type.high):
        ends.append(qccore.run(CROWD, base.set({setting.key: end})))
        xr.testing.assert_identical(
            ends[-1], qccore.run(CROWD.copy(), base.set({setting.key: end}))
        )
    assert not ends[0].equals(ends[1])


def test_all_but_spatial_thinning_can_be_overridden_for_one_satellite():
    shared = {s.key for s in CHAIN.settings if not isinstance(s, Limit) and "{" not in s.key}
    assert {key for key in shared if not key.startswith("amv.thinning.")} == {
        "amv.rules",
        "amv.stored.rejecting_bits",
    }
