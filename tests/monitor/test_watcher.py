import errno
import gzip

import pytest

from dashboard.routes import health
from dashboard.server.watcher import Watcher
from dashboard.workspace.workspace import Workspace
from qccore import Profile
from qccore.loading import fetching
from qccore.loading.options import ReadOptions
from qccore.readers import unpacking
from tests.monitor.tables import GOES_13, cycle, winds, write
from tests.processes import until


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


@pytest.fixture
def workspace(folder, state, monkeypatch):
    for name in ("POLL_SECONDS", "SETTLE_SECONDS", "RETRY_SECONDS"):
        monkeypatch.setattr(f"dashboard.server.watcher.{name}", 0.05)
    monkeypatch.setattr(Workspace, "in_use", False)
    workspace = Workspace([folder], ReadOptions(), state, memory_bytes=0, watching=True)
    watcher = Watcher(workspace, print)
    watcher.start()
    until(lambda: workspace.ready)
    yield workspace
    watcher.stop()


def error(workspace):
    return workspace.status().get("error", "")


def test_the_service_is_unhealthy_while_a_watched_folder_is_gone(workspace, folder):
    assert not error(workspace)
    folder.rmdir()
    until(lambda: f"{folder} has gone" in error(workspace))
    folder.mkdir()
    until(lambda: not error(workspace))


def test_a_replay_is_followed_cycle_by_cycle_and_so_is_an_emptied_file(workspace, folder):
    write(folder, cycle(16), winds(cycle(16), GOES_13))
    until(lambda: workspace.newest_cycle() == cycle(16))
    board = workspace.duty.board()
    assert [alert.finding.topic for alert in board.alerts] == ["absent"]
    assert "Replay: these data are not live" in board.headline
    path = write(folder, cycle(17))
    until(lambda: workspace.duty.board().status == "normal")
    path.write_text("")
    until(lambda: len(workspace.duty.board().alerts) == 2)


def test_the_history_of_a_picked_profile_is_filled_in_and_kept_up(workspace, folder):
    write(folder, cycle(16))
    until(lambda: workspace.newest_cycle() == cycle(16))
    history = workspace.duty.under(Profile.load("gsi")).history()
    until(lambda: history.cycles() == [cycle(16)])
    write(folder, cycle(17))
    until(lambda: history.cycles() == [cycle(16), cycle(17)])


def test_a_cycle_too_large_for_memory_is_named_and_tried_again(workspace, folder, too_large):
    for index in (16, 17, 18):
        write(folder, cycle(index))
    history = workspace.duty.history()
    until(lambda: history.cycles(cycle(16)) == [cycle(16), cycle(18)])
    until(lambda: "Winds, 2016-03-05 06 UTC: may be too large" in error(workspace))
    too_large.clear()
    until(lambda: not error(workspace))
    assert cycle(17) in history.cycles()


@pytest.mark.parametrize("fault", [OSError(errno.ENOSPC, "No space left on device"), MemoryError()])
def test_a_file_that_the_machine_could_not_read_is_named_and_tried_again(
    workspace, folder, tmp_path, monkeypatch, fault
):
    def fail(*_):
        raise fault

    monkeypatch.setattr(fetching, "isolated_map", lambda work, jobs, **_: map(work, jobs))
    packed = gzip.compress(write(tmp_path, cycle(16)).read_bytes())
    (folder / "damaged.gz").write_bytes(packed[:50])
    until(lambda: workspace.status()["problems"])
    with monkeypatch.context() as hindrance:
        hindrance.setattr(unpacking, "_refuse_growth", fail)
        (folder / "sound.gz").write_bytes(packed)
        until(lambda: f"1 file will be tried again. {folder}/sound.gz" in error(workspace))
        assert health(workspace.duty, workspace.status)["status"] == "failing"
    until(lambda: workspace.entries and not error(workspace))
    assert health(workspace.duty, workspace.status)["status"] == "ok"
