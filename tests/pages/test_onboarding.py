"""Every view of the Onboarding page, and its report, on every kind of input."""

import re
import threading
from dataclasses import replace

import pytest

from dashboard.frame.context import DrawContext
from dashboard.frame.state import State
from dashboard.frame.tasks import Task
from dashboard.pages.catalogue import PAGES
from dashboard.pages.onboarding import PAGE
from dashboard.pages.onboarding.report import onboarding_report
from dashboard.pages.onboarding.study_request import forget_pooling, request_study
from dashboard.report import figures
from qccore.progress import silent
from qccore.results import write_observations
from tests.onboarding import cases
from tests.pages.drawing import _Tab, draw, workspace

FILES = (
    "bufr/cmwn_87.bufr bufr/amv-insat-3d.bufr bufr/modi_87.bufr bufr/goes16_nm.bufr gsi madis "
    "tables ioda bufr/crit_202.bufr bufr/smis_49.bufr bufr/b005_89.bufr"
)


def report(served, query):
    state = State(PAGES, served.baseline, served.baseline).changed({"page": "onboarding", **query})[
        0
    ]
    ctx = DrawContext(state, served, served.entries, silent)
    page = onboarding_report(ctx, request_study(ctx, _Tab()))
    for script in figures.scripts():
        page = page.replace(f"<script>{script}</script>", "")
    return re.sub('data-plot="[^"]*"', "", page)


def everything(served, **query):
    texts = [draw(served, {"page": "onboarding", "view": view, **query}) for view in PAGE.views]
    for colour in ("density", "bias"):
        draw(served, {"page": "onboarding", "view": "coverage", "colour": colour, **query})
    return " ".join(texts)


@pytest.mark.parametrize("name", FILES.split())
def test_real_files(shared, name):
    served = workspace(shared / name)
    key = max(served.entries, key=lambda entry: entry.count).key
    query = {"cycle": key.cycle, "data": key.series}
    text = everything(served, **query) + report(served, query)
    assert "Signs of wrong decoding" in text and "simulated data" not in text
    assert not re.search(r"\bnan\b", text)


def test_the_demonstration():
    served = workspace()
    assert "INSAT-3DS may go in, but look at its volume first." in everything(served)
    cris = next(
        e.key for e in served.entries if (e.key.instrument, e.key.satellite) == ("cris", 225)
    )
    assert "compared with NPP, its kept O−B has a larger bias" in everything(
        served, data=cris.series
    )


def test_no_data(tmp_path, shared):
    assert "No winds or radiances are loaded." in everything(workspace(tmp_path))
    served = workspace(*(shared / "ioda").glob("satwind*"))
    assert re.search("no observation that names|No winds or", everything(served))


def test_a_satellite_can_be_declared_before_its_data_arrive(shared):
    served, name = workspace(shared / "bufr/cmwn_87.bufr"), "<script>alert(1)</script>"
    query = {"newcomer": 998, "amv.satellites.998.name": name}
    assert f"There are no data of {name} here" in everything(served, **query)
    assert "<script>" not in report(served, query)


def test_the_reference_may_come_in_another_format(tmp_path):
    winds = cases.winds()
    own = (winds["satellite"] == cases.INSAT).values
    write_observations(winds.isel(obs=own), tmp_path / "trial.csv")
    write_observations(winds.isel(obs=~own), tmp_path / "operations.nc")
    served = workspace(tmp_path)
    series = next(e.key.series for e in served.entries if e.count == own.sum())
    text = everything(served, data=series)
    assert "INSAT-3D minus Meteosat-7, within 50 km" in text and "A quality threshold of" in text


class PoolingTab:
    def __init__(self):
        self.tasks = {}

    def start(self, name, work):
        self.tasks[name] = Task(name, work, lambda: None)

    def finish(self):
        for thread in threading.enumerate():
            if thread.name in self.tasks:
                thread.join()


def test_one_cycle_is_never_taken_for_a_range_that_is_still_pooling_or_was_cancelled():
    served, tab, go = workspace(), PoolingTab(), threading.Event()
    first, last = [entry for entry in served.entries if entry.key.kind == "amv"][-2:]
    entries = [replace(first, load=lambda: go.wait(60) and first.load()), last]

    def ask(**settings):
        query = {"page": "onboarding", "cycles": 2, **settings}
        state = State(PAGES, served.baseline, served.baseline).changed(query)[0]
        return request_study(DrawContext(state, served, entries, silent), tab)

    assert "<progress" in ask().wait and "12 UTC alone" in ask().wait
    next(iter(tab.tasks.values())).cancel()
    go.set()
    tab.finish()
    assert "cancelled" in ask().wait and ask().study.cycles == [last.key.cycle]
    forget_pooling(tab)
    ask()
    tab.finish()
    activated = ask(**{"amv.satellites.474.status": "active"})
    assert activated.wait is None and activated.study.cycles == [first.key.cycle, last.key.cycle]


def test_a_lone_satellite_without_a_zenith_angle_is_told_in_plain_words(shared):
    served = workspace(shared / "bufr/cmwn_87.bufr")
    text = draw(served, {"page": "onboarding"})
    assert "the other satellites keep as many as before" in text
    assert "Checks not evaluated: “Satellite zenith angle” for 6,900 winds;" in text
    assert "satellite 514 514 – " in draw(served, {"page": "onboarding", "view": "inventory"})
    assert "“Background check”, “Vector departure” for 3,035 winds" in text


def test_a_reference_with_no_data_in_the_period_is_not_claimed(shared):
    served = workspace(shared / "ioda", shared / "bufr/amsa_55.bufr")
    query = {"cycle": "2021121200", "data": "radiance_amsua_3_ioda", "reference": 4}
    text = draw(served, {"page": "onboarding", **query})
    assert "Metop-A has no data here" in text and "Beside" not in text
    assert "beside" not in report(served, {**query, "radiance.satellites.3.status": "monitored"})


def test_a_damaged_file_is_named_under_decoding(shared):
    text = draw(workspace(shared / "bufr/iasi_241.bufr"), {"page": "onboarding"})
    assert "Part of a file was skipped: iasi_241.bufr: channel numbers are garbage" in text
    assert "No sign of wrong decoding" not in text


def test_a_satellite_with_no_cycle_in_common_is_not_taken_for_the_reference(shared):
    served = workspace(shared / "bufr/amsa_55.bufr", shared / "ioda")
    key = next(entry.key for entry in served.entries if entry.key.satellite == 3)
    query = {"cycle": key.cycle, "data": key.series}
    assert "Metop-A has no data here" not in everything(served, **query)
    assert "Metop-A has no data here" in everything(served, **query, reference=4)
