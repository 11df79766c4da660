"""The Statistics page, its report and its public figures."""

import json
import re
import shlex
from pathlib import Path

import holoviews as hv
import numpy as np
import pytest

import qccore
from dashboard import figures
from dashboard.pages.statistics import PAGE
from dashboard.plots.colouring import Cells
from dashboard.plots.palette import rgba
from dashboard.plots.projection import WHOLE, project
from dashboard.plots.scales import Scale
from qccore import Profile, SatqcError
from tests.pages.drawing import draw, workspace
from tests.periods import cases
from tests.periods.cases import cycle

NOTEBOOK = Path(__file__).parents[2] / "docs/statistics.ipynb"


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """Six cycles, of which the control lacks one. The experiment's radiances fit 10% better."""
    folder = tmp_path_factory.mktemp("runs")
    for name, numbers, scale in (("control", (0, 1, 2, 4, 5), 1), ("experiment", range(6), 0.9)):
        winds = (cases.winds(n, background_error=1.5 * scale) for n in numbers)
        cases.written(folder / name, *winds, *(cases.radiances(n, scale=scale) for n in numbers))
    return folder / "control", folder / "experiment"


@pytest.fixture(scope="module")
def served(runs):
    return workspace(*runs, profile=cases.STORED)


@pytest.fixture(scope="module")
def control(served):
    series = {e.key.kind: e.key.series for e in served.entries if "control" in e.key.stream}
    return lambda kind, **query: draw(served, {"page": "statistics", "data": series[kind], **query})


@pytest.mark.parametrize("kind", ["amv", "radiance"])
@pytest.mark.parametrize("view", PAGE.views)
def test_every_tab_draws_and_names_the_absent_cycle(control, kind, view):
    text = control(kind, view=view)
    assert "5 cycles" in text and f"1 cycle absent: {cycle(3)}." in text and "CSV" in text


def test_the_page_gives_the_figures_of_the_command(control, runs):
    rows = qccore.statistics(runs[0], by="satellite,region", start=cycle(1), end=cycle(2))
    row = rows.query("satellite == 272 and region == 'south'").iloc[0]
    query = {"view": "table", "from": cycle(1), "to": cycle(2), "satellite": 272, "by": "region"}
    figures_ = f"south {row['count']} {row['mean']:.3f} {row['std']:.3f} {row['rms']:.3f}"
    assert figures_.replace("-", "−") in control("amv", **query)
    assert "Kept 400 " in control("radiance", days=1, channel=6, to=cycle(1))


def test_two_runs_are_judged_only_from_five_cycles(control):
    text = control("radiance", view="runs")
    assert re.search(r"fits better \(\w+@experiment, against \w+@control\)", text)
    assert "The RMS of O−B changes by −10.00% on 3,000 common" in text
    assert f"1 cycle that only the experiment has: {cycle(3)}" in text
    few = control("radiance", view="runs", days=1)
    assert "It takes 5 cycles to tell that from noise, not 3." in few and "fits better" not in few


def test_an_empty_page_says_why(control, runs, tmp_path):
    assert "No monitored observation of this selection" in control("amv", select="monitored")
    assert "No kept observation of this selection" in control("radiance", channel=99)
    assert "This period has no observations" in control("amv", to="2001010100")
    alone = workspace(runs[0], profile=cases.STORED)
    assert "There is no second run" in draw(alone, {"page": "statistics", "view": "runs"})
    cases.written(tmp_path, cases.winds().drop_vars(["u_background", "v_background"]))
    assert "no departures from a background" in draw(workspace(tmp_path), {"page": "statistics"})


@pytest.mark.parametrize("profile", ["stored", "gsi", "cmc-2016"])
def test_real_files_draw_under_every_profile(shared, profile):
    paths = shared / "gsi", shared / "gsi-member2", shared / "jedi"
    real = workspace(*paths, profile=Profile.load(profile))
    for entry in (real.entries[0], real.entries[-1]):
        query = {"page": "statistics", "cycle": entry.key.cycle, "data": entry.key.series}
        texts = {view: draw(real, {**query, "view": view, "select": "all"}) for view in PAGE.views}
        assert "The data have no O−A" in texts["errors"]
        second = "There is no second run" if entry.key.kind == "radiance" else "It takes 5 cycles"
        assert second in texts["runs"] and "All " in texts["time"]


def test_the_commands_write_reports_that_stand_alone(runs, tmp_path, satqc):
    out = tmp_path / "report.html"
    for words, said in (
        (["stats", runs[0]], ["latitude × pressure", "Correlations between channels", "Maps, low"]),
        (["compare", *runs], ["The experiment fits better", "Change in counts"]),
    ):
        assert satqc(*words, "--by", "satellite", "--out", out).status == 0
        text = re.sub(r"<script>.*?</script>", "", out.read_text("utf-8"), flags=re.S)
        assert [one for one in (*said, cycle(3), "GOES-18") if one not in text] == []
        assert text.count("data-plot=") >= 8 and "Click" not in text.partition("<body")[2]


def test_each_public_figure_is_holoviews_and_holds_the_numbers(runs):
    with pytest.warns(qccore.InputWarning, match="absent"):
        winds, amsua = (figures.read_period(runs[0], data=name) for name in ("winds", "amsu-a"))
        both = figures.read_period(runs[0], experiment=runs[1], data="amsu-a")
        expected = qccore.statistics(runs[0], by="cycle").query("kind == 'amv'")["rms"]
    drawn = {"breakdown": figures.breakdown(amsua, "latitude", "std", channel=5)}
    for name in set(figures.__all__) - {"read_period", "breakdown"}:
        two, of_radiances = name.startswith(("change", "used")), name.startswith(("corr", "pred"))
        drawn[name] = getattr(figures, name)(both if two else amsua if of_radiances else winds)
    for name, figure in drawn.items():
        assert isinstance(figure, hv.Overlay) and hv.render(figure, backend="bokeh").renderers, name
    line = figures.time_series(winds, "rms").values()[0].dimension_values(1)
    np.testing.assert_allclose(line, np.insert(expected.values, 3, np.nan), rtol=1e-5)
    with pytest.raises(SatqcError, match="not one of AMSU-A"):
        figures.section(amsua)
    for figure, period, only, said in (
        (figures.on_map, winds, {"channel": 5}, "cannot be narrowed by channel"),
        (figures.on_map, amsua, {"layer": "high"}, "cannot be narrowed by layer"),
        (figures.on_map, winds, {"satellite": "GOES-16"}, "by its number"),
        (figures.change_in_fit, both, {"select": "all"}, "of what is kept"),
    ):
        with pytest.raises(SatqcError, match=said):
            figure(period, **only)
    with pytest.raises(SatqcError, match="choose with data="):
        figures.read_period(runs[1])


def test_what_the_control_alone_uses_is_warm_on_the_map_as_in_the_chart(tmp_path):
    winds = cases.winds(0)
    control = cases.written(tmp_path / "control", winds)
    fewer = cases.written(tmp_path / "experiment", winds.isel(obs=slice(None, None, 2)))
    both = figures.read_period(control, experiment=fewer)
    lines = {line.label: line for line in figures.change_in_counts(both).values()}
    lowest, *_, highest = figures.used_by_one(both).values()[0].opts.get().kwargs["cmap"]
    colours = lines["control only"].opts.get().kwargs["color"], lowest, highest
    assert [red > blue for red, _, blue, _ in map(rgba, colours)] == [True, True, False]


@pytest.mark.parametrize("view", ["global", "pacific", "north"])
def test_a_box_is_painted_where_it_lies(view):
    grid = np.full((18, 36), np.nan)
    grid[15, 7] = 1  # 60 to 70°N, 110 to 100°W
    image, covered = Cells(grid, Scale(0, 1, "")).painted(view, WHOLE[view], (200, 200))
    middle = [np.mean(at) + 0.5 for at in np.nonzero(image.codes.T)] / np.array(image.codes.T.shape)
    found = np.array(covered[::2]) + middle * np.diff(covered)[::2]
    np.testing.assert_allclose(found, project(view, -105, 65), atol=0.6)


def test_the_notebook_runs(tmp_path, satqc, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names, shown = {}, []
    for cell in json.loads(NOTEBOOK.read_text("utf-8"))["cells"]:
        *lines, last = "".join(cell["source"]).splitlines()
        if last.startswith("!satqc"):
            assert all(satqc(*shlex.split(line)[1:]).status == 0 for line in (*lines, last))
        elif cell["cell_type"] == "code":
            exec("\n".join(lines), names)
            shown.append(eval(last, names))
    plots = [hv.render(one) for one in shown if isinstance(one, hv.core.Dimensioned)]
    change = names["change"].set_index("level")
    assert len(plots) >= 3 and change.loc[225, "change_high"] < 0 < change.loc[825, "change_high"]
