"""What a kill or a full disk leaves behind, and what is said of it."""

import os
import resource
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from qccore import SatqcError
from qccore.results import write_observations
from qccore.storage import atomic_write, scratch_folder
from tests.readers.samples import radiances

WRITER = """
import sys
from pathlib import Path
from qccore.storage import atomic_write, cache_folder, scratch_folder

cache_folder("decoded")
with scratch_folder(), atomic_write(Path(sys.argv[1])) as partial:
    partial.write_text("half")
    print(flush=True)
    input()
"""


@contextmanager
def full_disk(room=0):
    """No file can grow beyond so many bytes, in this process or one that it starts."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def write_beside(folder):
    with atomic_write(folder / "next") as partial:
        partial.touch()
    return len(list(folder.iterdir())) - 1


def test_what_a_killed_process_left_goes_and_what_a_live_one_holds_stays(tmp_path):
    env = os.environ | {"TMPDIR": str(tmp_path), "SATQC_CACHE": os.devnull}
    command, pipe = [sys.executable, "-c", WRITER, tmp_path / "out.nc"], subprocess.PIPE
    root = Path(__file__).parents[1]
    with subprocess.Popen(command, cwd=root, env=env, stdin=pipe, stdout=pipe) as writer:
        writer.stdout.readline()
        assert write_beside(tmp_path) == 3  # The temporary cache, the scratch, the half-written.
        writer.kill()
    assert write_beside(tmp_path) == 0


def test_another_machine_s_folder_is_spared_for_a_day_and_a_user_s_own_for_ever(tmp_path):
    with scratch_folder(tmp_path) as folder:
        elsewhere = folder.rename(tmp_path / ".satqc-another.machine-1")
    (own := tmp_path / ".satqc-state").mkdir()
    assert write_beside(tmp_path) == 2
    for folder in (elsewhere, own):
        os.utime(folder, (time.time() - 2 * 86400,) * 2)
    assert write_beside(tmp_path) == 1 and own.exists()


@pytest.mark.parametrize(("name", "room"), [("a.nc", 0), ("a.nc", 3000), ("a.csv", 0)])
def test_no_room_is_not_called_a_lack_of_permission(tmp_path, name, room):
    views = radiances()
    with pytest.raises(SatqcError, match="cannot be written: File too large"), full_disk(room):
        write_observations(views, tmp_path / name)
    assert list(tmp_path.iterdir()) == []
