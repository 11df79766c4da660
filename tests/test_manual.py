"""The manual is true: its commands run, its links lead somewhere, and its table is current."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest

from qccore import Profile
from qccore.manual import anchor, settings_page
from qccore.profile.registry import all_settings
from tests.browser.driver import Server

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
GUIDES = [ROOT / "README.md", *sorted((ROOT / "docs/guides").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", GUIDES, ids=lambda page: page.stem)
def test_the_commands_of_the_readme_and_the_guides_run(page, satqc, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    commands = [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("satqc ")]
    assert commands
    # A guide shows the profile that its reader has exported from the page.
    named = re.findall(r"--profile (\S+\.toml)", "\n".join(lines))
    for name, profile in zip(named, blocks(page, "toml"), strict=True):
        Path(name).write_text(profile, encoding="utf-8")
    for command, *words in commands:
        if command == "serve":
            paths = [tmp_path / word if Path(word).exists() else word for word in words]
            with Server(*paths, env={"SATQC_DEMO_SIZE": "small"}) as server:
                assert b"satqc.js" in build_opener(ProxyHandler({})).open(server.url).read()
        else:
            status, _, err = satqc(command, *words)
            assert status == 0, err
    for code in blocks(page, "python"):
        exec(code, {})


def test_ci_runs_the_readmes_test_command():
    (command,) = (block.strip() for block in blocks(PAGES[0], "sh") if "pytest" in block)
    assert command in (ROOT / ".ci/run").read_text().splitlines()


def test_the_example_profiles_load():
    for name in ("winds", "microwave", "monitoring", "formats/bufr"):
        (example,) = blocks(ROOT / f"docs/{name}.md", "toml")
        assert Profile.from_toml(example).changes(Profile())
    example, steps = blocks(ROOT / "docs/profiles.md", "toml")
    assert Profile.from_toml(example)["amv.satellites.257.max_zenith"] == 62
    assert Profile.from_toml(steps)["steps.too_fast.max"] == 45


def links(page):
    """The file and the fragment of each link within the project."""
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))
    return [((page.parent / (path or page.name)).resolve(), fragment) for path, fragment in found]


def anchors(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)
    return {anchor(heading) for heading in re.findall(r"^#+ (.*)", prose, re.M)}


def test_every_link_leads_to_a_file_and_a_heading():
    assert anchor("satqc's own `login`, again") == "satqcs-own-login-again"
    broken = [
        (page.name, target.name, fragment)
        for page in (*PAGES, ROOT / "sample_data/README.md")
        for target, fragment in links(page)
        if not target.exists() or (fragment and fragment not in anchors(target))
    ]
    assert broken == []


def test_the_indexes_list_every_page():
    indexes = [page for page in PAGES if page.name == "README.md"]
    assert set(PAGES[1:]) <= {target for page in indexes for target, _ in links(page)}


def test_the_settings_table_is_what_the_declarations_give():
    table = (ROOT / "docs/settings.md").read_text("utf-8").rstrip()
    assert table == settings_page(), "python -m qccore.manual > docs/settings.md"


def test_the_settings_page_names_every_setting():
    page = settings_page()
    # An instrument's own default stands on the line of the key with braces.
    keys = (
        re.sub(r"(?<=^microwave\.instruments\.)\w+", "{instrument}", s.key) for s in all_settings()
    )
    assert [key for key in keys if f"`{key}`" not in page] == []
    assert "`microwave.instruments.{instrument}.scan_positions` = **30**‡ for amsua, " in page
    assert "| 6 | 200 | 260 | 250 |" in page  # AMSU-A's channel 6: its range, and its height.


def test_the_science_and_the_plain_commands_never_import_the_plotting_stack():
    code = """
import importlib, pkgutil, sys, qccore
from dashboard.cli.main import COMMANDS
for module in pkgutil.walk_packages(qccore.__path__, "qccore."):
    importlib.import_module(module.name)
assert not [name for name in sys.modules if name.startswith("dashboard.pages")]
for command in COMMANDS.keys() - {"serve", "report"}:
    importlib.import_module(f"dashboard.cli.{command}")
print(sorted({"panel", "holoviews", "datashader"} & set(sys.modules)))
"""
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("[]\n", "")
