"""The wheel holds all that the dashboard needs, and the dashboard writes nothing into it."""

import subprocess
import sys
import zipfile

from tests.browser.driver import ROOT, Server


def test_the_demonstration_runs_from_a_wheel_with_no_folder_for_its_cache(visit, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    installed = tmp_path / "installed"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(installed)
    contents = set(installed.rglob("*"))
    (tmp_path / "not-a-folder").touch()
    env = {
        "SATQC_DEMO_SIZE": "small",
        "SATQC_CACHE": str(tmp_path / "not-a-folder"),
        "NUMBA_CACHE_DIR": "",
        "NUMBA_OPT": "0",  # With no cache, every kernel is compiled again: this is quicker.
        "PYTHONDONTWRITEBYTECODE": "1",
        "PYTHONPATH": "",
    }
    with Server(env=env, cwd=installed, fresh=True) as server:
        tab = visit(server, {"page": "winds"})
        assert tab.figure("kept") > 1000
        assert "simulated data" in tab.text()
        assert (
            tab.page.locator(".tile").first.evaluate("e => getComputedStyle(e).borderRadius")
            == "8px"
        )
        assert tab.page.locator(".brand img").evaluate("image => image.naturalWidth") > 0
        tab.page.close()
    assert set(installed.rglob("*")) == contents
