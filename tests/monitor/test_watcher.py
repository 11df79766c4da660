import time

from dashboard.server.watcher import Watcher
from dashboard.workspace.workspace import Workspace
from qccore.loading.options import ReadOptions


def comes_true(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def test_the_service_is_unhealthy_while_a_watched_folder_is_gone(tmp_path, monkeypatch):
    monkeypatch.setattr("dashboard.server.watcher.POLL_SECONDS", 0.05)
    (folder := tmp_path / "in").mkdir()
    workspace = Workspace([folder], ReadOptions(), tmp_path / "s", memory_bytes=0, watching=True)
    watcher = Watcher(workspace, print)
    watcher.start()
    try:
        assert comes_true(lambda: workspace.ready) and "error" not in workspace.status()
        folder.rmdir()
        assert comes_true(lambda: f"{folder} has gone" in workspace.status().get("error", ""))
        folder.mkdir()
        assert comes_true(lambda: "error" not in workspace.status())
    finally:
        watcher.stop()
