import json

import psutil
import pytest
import xarray as xr

from dashboard.cli.main import main
from tests.browser.driver import Server, whole
from tests.processes import OWN_CHILDREN, until
from tests.tuning.clusters import alive, unused_address

ZENITH = "amv.satellites.257.max_zenith"


@pytest.fixture(scope="module")
def cycles(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cycles")
    assert main(["sample", str(folder), "--cycles", "8"]) == 0
    return folder


@pytest.fixture(scope="module")
def server(cycles):
    with Server(cycles) as server:
        yield server


def checked(satqc, *words):
    return json.loads(satqc("check", *words, "--json").out)["datasets"]


def fill(tab, **fields):
    for name, value in fields.items():
        control = tab.page.locator(f'form [name="{name}"]')
        (control.select_option if name in ("action", "quantity") else control.fill)(value)


def in_row(tab, text, button):
    tab.page.locator("tr", has_text=text).get_by_role("button", name=button, exact=True).click()
    return tab.settle()


def rejected(tab, reason):
    return whole(tab.page.locator(f'[data-check="{reason}"] [data-rejected]').text_content())


def wait_for(tab, selector):
    tab.page.locator(selector).first.wait_for(timeout=240_000)
    return tab.settle()


def test_from_a_relaxed_zenith_limit_to_an_exported_profile(
    one_tab, visit, server, cycles, satqc, tmp_path
):
    newest = max(cycles.iterdir())
    tab = one_tab(page="tuning", cycle="2016030312")
    assert (tab.figure("gained"), tab.figure("lost")) == (0, 0)

    tab.choose("scope", 257).type(ZENITH, 62)
    before, after, gained, lost = map(tab.figure, ("before", "after", "gained", "lost"))
    assert gained > 0 and after == before + gained - lost
    assert tab.bars("Gained, and rejected before by")["zenith"] > gained / 2
    name, count, _, rms = tab.table("Statistics")[2]
    assert (name, whole(count)) == ("Gained", gained) and 1 < float(rms) < 8
    assert tab.table("By satellite")[0][0] == "GOES-13"

    tab.click("Sweep").type("values", "50, 55, 62").choose("cycles", 8).click("Run the sweep")
    wait_for(tab, "text=8 cycles, 2016-03-01 18 UTC to 2016-03-03 12 UTC")
    swept = {row[0]: whole(row[1]) for row in tab.table("Sweep")}
    assert swept["50"] < swept["55"] < swept["62"]
    assert tab.export("Sweep by cycle").count("simulated data") == 3 * 8

    tab.click("Scenarios")
    fill(tab, name='<b>wider</b> "GOES"/13')
    tab.click("Save as a scenario")
    assert tab.table("Scenarios")[2][0].startswith('<b>wider</b> "GOES"/13')
    profile = tmp_path / "wider.toml"
    profile.write_bytes(tab.download('tr:has-text("wider") [data-action="export"]'))
    assert "#   - Maximum zenith angle for GOES-13: 55° → 62°" in profile.read_text("utf-8")

    [summary] = checked(satqc, newest, "--profile", profile)
    assert summary["kept"] == after
    assert sum(each["kept"] for each in checked(satqc, cycles, "--profile", profile)) == swept["62"]
    tab.choose("scope", "")  # With one satellite chosen, the thresholds count only its winds.
    pairs = tab.page.locator("[data-check] [data-rejected]").evaluate_all(
        "all => all.map((n) => [n.closest('[data-check]').dataset.check, n.innerText])"
    )
    on_page = {name: whole(text) for name, text in pairs}
    assert {name: n for name, n in on_page.items() if n} == {
        name: n for name, n in summary["rejects"].items() if n
    }

    other = visit(server, {"page": "tuning", "cycle": "2016030312", "view": "scenarios"})
    assert in_row(other, "wider", "Load").query[ZENITH] == "62"
    assert len(in_row(other, "wider", "Delete").table("Scenarios")) == 3
    assert len(other.click("Delete for good").table("Scenarios")) == 2


def test_cmc_2016_beside_midas(one_tab, cycles, satqc):
    tab = one_tab(page="tuning", cycle="2016030312")
    tab.choose("before", "cmc-2016").choose("after", "midas").reload()
    kept = [
        checked(satqc, max(cycles.iterdir()), "--profile", p)[0]["kept"]
        for p in ("cmc-2016", "midas")
    ]
    assert [tab.figure("before"), tab.figure("after")] == kept
    assert "boxes → distance" in tab.text()


def test_solving_for_a_count(one_tab):
    tab = one_tab(**{"page": "tuning", "cycle": "2016030312", "amv.max_zenith": 48})
    target = tab.figure("after")
    one_tab(page="tuning", cycle="2016030312", view="solve")
    tab.type("target", f"{target:,}").click("Find the value")
    value = wait_for(tab, '[data-figure="solution"]').page.locator('[data-figure="solution"]')
    assert f"keeps {target:,} winds. " in tab.text()
    assert tab.click(f"Use {value.inner_text()}").click("Compare").figure("after") == target


def test_rules_are_added_edited_ordered_and_removed(one_tab, cycles, satqc):
    tab = one_tab(page="tuning", cycle="2016030312", view="rules")
    winds = checked(satqc, max(cycles.iterdir()))[0]["satellites"]["257"]["input"]
    fill(tab, satellite="goes-13", action="block")
    assert whole(tab.click("Add").table("Selection rules")[0][2]) == winds
    blocked = rejected(tab, "blocked")

    fill(tab, satellite="257", pressure_to="abc", action="quality", amount="90")
    assert "pressure" in tab.click("Add").toasts()[-1]
    fill(tab, pressure_to="400")
    high = whole(tab.click("Add").table("Selection rules")[1][2])
    assert 0 < high < winds and rejected(tab, "blocked") < blocked

    assert rejected(in_row(tab, "Require quality", "Up"), "blocked") == blocked
    in_row(tab, "Require quality", "Edit")
    fill(tab, amount="95")
    rows = tab.click("Save the rule").reload().table("Selection rules")
    assert rows[0][1] == (
        "Require quality 95 of winds where satellite is GOES-13, and pressure is 0 to 400 hPa"
    )
    in_row(in_row(tab, "Block winds", "Remove"), "Require quality", "Remove")
    assert "amv.rules" not in tab.query


def test_steps_are_added_edited_ordered_and_removed(one_tab, cycles, satqc, tmp_path):
    newest = max(cycles.iterdir())
    winds = xr.load_dataset(newest)
    high = winds["speed"].where(winds["pressure"] <= 400)
    tab = one_tab(page="tuning", cycle="2016030312", view="rules")
    fill(tab, pressure_to="400", quantity="speed", max="30", title="<i>Fast</i> winds")
    tab.click("Add")
    fill(tab, surface="land", action="inflate", amount="2")
    fast, inflated = tab.click("Add").table("Your steps")
    assert fast[1].endswith("above 30 m/s, and pressure is at most 400 hPa (<i>Fast</i> winds)")
    assert [*map(whole, fast[2:4])] == [high.count(), (high > 30).sum()]
    assert inflated[1].startswith("Multiply by 2 the error of winds where surface is land")

    in_row(tab, "Fast", "Edit")
    assert tab.page.locator('form [name="pressure_to"]').input_value() == "400"
    fill(tab, max="40", action="monitor")
    in_row(tab.click("Save the step"), "Fast", "Down")
    tab.type("steps.my_i_fast_i_winds.max", 35).reload()
    inflated, fast = tab.table("Your steps")
    assert fast[1].startswith("Monitor winds") and whole(fast[3]) == (high > 35).sum()

    kept, monitored = tab.figure("kept"), rejected(tab, "my_i_fast_i_winds")
    profile = tmp_path / "steps.toml"
    profile.write_bytes(tab.click("Scenarios").download('.heading [data-action="export"]'))
    [summary] = checked(satqc, newest, "--profile", profile)
    assert (summary["kept"], summary["rejects"]["my_i_fast_i_winds"]) == (kept, monitored)
    in_row(in_row(tab.click("Steps and rules"), "Fast", "Remove"), "land", "Remove")
    assert "steps" not in tab.query


def test_nothing_is_done_twice_or_unasked_and_no_what_if_is_lost(one_tab):
    tab = one_tab(page="tuning", view="rules")
    assert "every" in tab.click("Add").toasts()[-1] and "amv.rules" not in tab.query
    fill(tab, satellite="257", action="block")
    tab.page.get_by_role("button", name="Add").dblclick()
    fill(tab.settle(), satellite="259", action="block")
    tab.page.locator("form").evaluate("form => { form.requestSubmit(); form.requestSubmit() }")
    assert (len(tab.settle().table("Selection rules")), tab.toasts()) == (2, [])

    rules = tab.click("Scenarios").query["amv.rules"]
    assert in_row(tab, "midas", "Load").click("Keep it").query["amv.rules"] == rules
    # The second half of a slow double click falls on the button that asks to be sure.
    sure = in_row(tab, "midas", "Load").page.get_by_role("button", name="Discard the unsaved")
    sure.hover()
    tab.page.mouse.down(click_count=2)
    tab.page.mouse.up(click_count=2)
    assert tab.settle().query["amv.rules"] == rules
    assert "amv.rules" not in tab.click("Discard the unsaved what-if").query
    assert "what-if: " not in in_row(tab, "cmc-2016", "Load").text()


def start_sweep(visit, server):
    query = {"page": "tuning", "view": "sweep", "cycles": 8, "values": "40:79.8:0.2"}
    return visit(server, query).click("Run the sweep")


def dask_processes(server):
    children = psutil.Process(server.process.pid).children()
    return [c for c in children if alive(c) and "qccore.tuning.local" in " ".join(c.cmdline())]


def test_cancelling_or_ctrl_c_leaves_no_process(visit, cycles):
    with Server(cycles, env=OWN_CHILDREN) as server:
        tab = start_sweep(visit, server)
        wait_for(tab, "text=Sweeping")
        assert dask_processes(server)
        wait_for(tab.click("Cancel"), "text=Cancelled.")
        assert dask_processes(server) == []

        wait_for(tab.click("Run the sweep"), "text=Sweeping")
        processes = dask_processes(server)
        tab.page.close()
    assert processes and until(lambda: not any(map(alive, processes)), 20)
    assert server.process.returncode == 0


def test_the_page_uses_the_servers_scheduler(visit, cycles):
    with unused_address() as address, Server(cycles, "--scheduler", address) as server:
        tab = wait_for(start_sweep(visit, server), "text=cannot reach a Dask scheduler")
        assert address in tab.text()
        tab.page.close()
