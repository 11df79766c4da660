"""An experiment against its control."""

import json

import numpy as np
import pytest

import qccore
from qccore import InputError
from qccore.engine.sums import Sums
from qccore.periods.matching import TERMS
from qccore.periods.rows import changes
from qccore.periods.tables import Table
from tests.periods import cases
from tests.periods.cases import cycle

PAIRS, CYCLES = 400, 60


def wandering(random, correlation, size):
    """A first-order autoregression for each pair of runs, with a standard deviation of `size`."""
    series = random.normal(size=(PAIRS, CYCLES + 40))
    for n in range(1, series.shape[1]):
        series[:, n] += correlation * series[:, n - 1]
    return size * np.sqrt(1 - correlation**2) * series[:, 40:]


def judged(true_change, correlation):
    """Pairs whose RMS follows the weather, and differs by a scatter of 1.5% that persists."""
    random = np.random.default_rng(7)
    count = random.integers(800, 1200, (PAIRS, CYCLES))
    control = np.exp(wandering(random, 0.8, 0.1))
    experiment = control * (1 + true_change) * np.exp(wandering(random, correlation, 0.015))
    terms = {"count": count, "control_squares": count * control**2}
    terms["experiment_squares"] = count * experiment**2
    sums = np.column_stack([terms.get(name, 0 * count).ravel() for name in TERMS])
    pair, hours = np.divmod(np.arange(PAIRS * CYCLES), CYCLES)
    return changes(Table({"channel": pair, "cycle": hours}, Sums(sums, TERMS)), ["channel"])[1]


@pytest.mark.parametrize(("correlation", "power"), [(0, 0.99), (0.4, 0.99), (0.7, 0.8)])
def test_few_false_alarms_and_a_small_improvement_found(correlation, power):
    assert 0.02 <= judged(0, correlation)["significant"].mean() <= 0.09
    better = judged(-0.02, correlation)
    assert (better["change_high"] < 0).mean() > power
    assert ((better["change_low"] < -2) & (better["change_high"] > -2)).mean() > 0.9


def test_the_interval_by_hand(tmp_path, satqc):
    # Five cycles with equal sums, whose ratios of mean squares are these. Their lag correlation,
    # -0.8, earns nothing: the interval is 0.9 ± 2.776 × 0.01 / √5 before the root is taken.
    ratios, unit = np.array([0.91, 0.89, 0.91, 0.89, 0.9]), np.ones((200, 3), "f4")
    made = [cases.radiances(n) for n in range(5)]
    for name, sizes in (("a", ratios**0), ("b", ratios**0.5)):
        runs = (
            m.assign(departure=(m.departure.dims, unit * s))
            for m, s in zip(made, sizes, strict=True)
        )
        cases.written(tmp_path / name, *runs)
    words = "compare", tmp_path / "a", tmp_path / "b", "--json"
    (row,) = json.loads(satqc(*words).out)["rows"]
    ends = 100 * (np.sqrt(0.9 + np.array([0, -1, 1]) * 2.776 * 0.01 / 5**0.5) - 1)
    assert [row[f"change_{part}"] for part in ("percent", "low", "high")] == pytest.approx(
        ends, abs=1e-3
    )
    assert row["significant"] and (row["common"], row["cycles"]) == (3000, 5)
    assert row["analysis_change_percent"] == 0 and not row["analysis_significant"]
    (row,) = json.loads(satqc(*words, "--from", cycle(1)).out)["rows"]
    assert row["change_low"] is None and not row["significant"] and row["change_percent"] < -5


def test_runs_are_compared_on_what_they_share_and_say_what_is_left_out(tmp_path):
    control = cases.written(tmp_path / "a", *(cases.radiances(n) for n in (0, 1, 2)))
    thinned = (cases.radiances(n, scale=0.9).isel(fov=slice(None, None, -2)) for n in (1, 2, 3))
    moved = (
        one.assign_coords(channel=np.int32([5, 6, 8])).isel(channel=[2, 1, 0]) for one in thinned
    )
    found = qccore.compare(control, cases.written(tmp_path / "b", *moved), by=["channel"])
    counts = found[["channel", "control_count", "experiment_count", "common"]].values.tolist()
    assert counts == [[5, 400, 200, 200], [6, 400, 200, 200], [7, 400, 0, 0], [8, 0, 200, 0]]
    np.testing.assert_allclose(found["change_percent"], [-10, -10, np.nan, np.nan], atol=1e-4)
    said = " ".join(found.attrs["notices"])
    for words in (
        f"1 cycle that only the control has: {cycle(0)}",
        f"1 cycle that only the experiment has: {cycle(3)}",
        "Only the control uses channel 7",
        "Only the experiment uses channel 8",
        "800 radiances used by the control alone",
    ):
        assert words in said


def test_duplicates_match_one_to_one_and_another_value_does_not_match(tmp_path):
    winds = cases.winds(count=4)
    other = winds.assign(u=winds.u + np.float32([0, 0, 0, 1])).isel(obs=[3, 0, 0, 1, 1, 1])
    runs = (
        cases.written(tmp_path / "a", winds.isel(obs=[0, 0, 0, 1, 2, 3])),
        cases.written(tmp_path / "b", other),
    )
    assert qccore.compare(*runs)[
        ["control_count", "experiment_count", "common"]
    ].values.tolist() == [[6, 6, 3]]


def test_runs_with_nothing_in_common_say_why(tmp_path):
    control, winds = cases.written(tmp_path / "control", cases.winds()), cases.winds()
    for name, other, said in [
        ("later", cases.winds(1), "nothing in common.*only the control has: 2024010100"),
        ("radiances", cases.radiances(), "Only the control has Winds"),
        (
            "moved",
            winds.assign(lat=winds.lat + 1),
            "no observation in common.*time, place and value",
        ),
        ("unused", winds.assign(stored_kept=0 * winds.stored_kept), "of the experiment is kept"),
        ("bare", winds.drop_vars(["u_background", "v_background"]), "no departures"),
    ]:
        with pytest.raises(InputError, match=said):
            qccore.compare(control, cases.written(tmp_path / name, other))
