"""The cache of compiled kernels: never stale, never in the way, and cleared of old versions."""

import os
import subprocess
import sys
import time

import pytest

from qccore import kernels
from qccore.kernels import claim_folder, source_hash


def aged(folder, days):
    folder.mkdir()
    (folder / "kernel.nbc").touch()
    os.utime(folder, (time.time() - days * 86400,) * 2)
    return folder


def test_a_new_version_clears_out_only_our_own_disused_kernels(tmp_path):
    aged(tmp_path / "satqc-0a", 31)
    recent, foreign = aged(tmp_path / "satqc-1b", 29), aged(tmp_path / "datashader_2c", 400)
    assert claim_folder(tmp_path, "3d") == tmp_path / "satqc-3d"
    assert set(tmp_path.iterdir()) == {recent, foreign}


def test_old_kernels_that_are_still_used_are_kept(tmp_path):
    used = aged(tmp_path / "satqc-0a", 400)
    claim_folder(tmp_path, "0a")
    claim_folder(tmp_path, "3d")
    assert (used / "kernel.nbc").exists()


def test_only_a_first_start_with_a_cache_to_fill_compiles_ahead(tmp_path, monkeypatch):
    monkeypatch.setattr(kernels, "_BASE", str(tmp_path / "kernels"))
    assert [kernels.is_first_time(), kernels.is_first_time()] == [True, False]
    (tmp_path / "file").touch()
    monkeypatch.setattr(kernels, "_BASE", str(tmp_path / "file"))
    assert not kernels.is_first_time()


@pytest.mark.parametrize(
    ("changed", "seen"),
    [("systems/check", True), ("winds/rules", True), ("engine/__init__", True), ("other", False)],
)
def test_a_kernel_is_cached_apart_when_any_file_that_it_may_inline_changes(
    tmp_path, monkeypatch, changed, seen
):
    sources = {
        "systems/check": "from qccore.winds import (\n    rules as wind,\n)\n",
        "winds/rules": "from qccore.engine import LIMIT\n",
        "engine/__init__": "LIMIT = 3\n",
        "other": "",
    }
    hashes = set()
    for root, edit in ((tmp_path / "old", ""), (tmp_path / "new", "LIMIT = 4")):
        monkeypatch.setattr(kernels, "_ROOT", root)
        for name, text in sources.items():
            path = root / f"qccore/{name}.py"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text + edit * (name == changed))
        hashes.add(source_hash(root / "qccore/systems/check.py"))
    assert len(hashes) == 1 + seen


SCRIPT = """
import resource, sys
from qccore.kernels import kernel
import numba

resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[1]),) * 2)

@kernel
def ours(x):
    return x + 1

@numba.njit("(int64,)", cache=True)  # As datashader's are: compiled as they are imported.
def theirs(x):
    return x + 2

print(ours(1), theirs(1), *(len(one.stats.cache_hits) for one in (ours, theirs)))
"""


def run_kernels(folder, largest_file=10**9):
    """The two kernels' results, and whether each came from the cache."""
    if not (script := folder / "script.py").exists():
        script.write_text(SCRIPT)
    env = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache"), "PYTHONPATH": str(kernels._ROOT)}
    command = [sys.executable, script, str(largest_file)]
    done = subprocess.run(command, env=env, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()


def test_a_full_or_truncated_cache_only_costs_compiling_and_then_mends(tmp_path):
    assert run_kernels(tmp_path, largest_file=2000) == "2 3 0 0"
    assert run_kernels(tmp_path) == "2 3 0 0"
    for pattern in ("*.ours-*.nbi", "*.theirs-*.nbc"):
        [path] = tmp_path.rglob(pattern)
        os.truncate(path, path.stat().st_size // 2)
    assert run_kernels(tmp_path) == "2 3 0 0"
    assert run_kernels(tmp_path) == "2 3 1 1"


def test_with_no_folder_for_it_a_kernel_is_not_cached_where_it_could_go_stale(tmp_path):
    (tmp_path / "cache").touch()
    assert run_kernels(tmp_path) == "2 3 0 0"
    assert not list(tmp_path.rglob("*.ours-*"))
