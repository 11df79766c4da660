import random
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

import qccore
from qccore import Profile, SatqcError
from qccore.monitor import trends
from qccore.monitor.database import HistoryError
from qccore.monitor.duty import Duty
from tests.monitor.tables import GOES_13, add, add_winds, both, cycle, dataset, winds

ROOT = Path(__file__).parents[2]
WRITER = """
import resource, signal, sys
from pathlib import Path
from benchmarks.synthetic import SOURCES, datasets
from qccore import Profile, SatqcError
from qccore.monitor.database import Database
from qccore.monitor.recording import record

signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[2]),) * 2)
try:
    for key, tallies in datasets(SOURCES[:10], int(sys.argv[3]), 0):
        record(Database(Path(sys.argv[1])), key, tallies, Profile())
        print(key.cycle, flush=True)
except SatqcError as error:
    sys.exit(str(error))
"""


def writer(path, limit=2**40, cycles=10_000):
    """Another process, which records ten satellites a cycle and prints each cycle once stored."""
    command = [sys.executable, "-c", WRITER, path, str(limit), str(cycles)]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, cwd=ROOT, stdout=pipe, stderr=pipe, text=True)


def satellites_by_cycle(path):
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchone() == ("ok",)
        return dict(connection.execute("SELECT cycle, count(*) FROM tallies GROUP BY cycle"))


def test_adding_a_cycle_twice_changes_nothing(duty):
    entry = add_winds(duty, 16, poor=0.7)
    board, revision, content = duty.board(), duty.revision, duty.history().path.read_bytes()
    assert duty.pending([entry]) == []
    add_winds(duty, 16, poor=0.7)
    assert (duty.revision, duty.history().path.read_bytes()) == (revision, content)
    assert duty.board() == board
    assert len(duty.pending([replace(entry, revision="2")])) == 1


def test_the_order_of_recording_makes_no_difference(tmp_path):
    faults = {index: {"count": 200} for index in range(14, 26)} | {27: {"bias": 2}}
    boards = []
    for name, order in enumerate(
        [range(28), range(27, -1, -1), random.Random(0).sample(range(28), 28)]
    ):
        duty = Duty(tmp_path / str(name), Profile())
        for step, index in enumerate(order):
            add_winds(duty, index, **faults.get(index, {}))
            if step % 5 == 0:
                duty.board()
        boards.append([duty.board(cycle(25)), duty.board()])
    assert boards[0] == boards[1] == boards[2]
    assert boards[0][0].alerts[0].finding.lasted == 12


def test_simulated_cycles_never_mix_with_real_ones(duty):
    entry = add(duty, dataset(cycle(16), winds(cycle(16), GOES_13, 50), source="simulated"))
    assert (duty.board().cycle, duty.board().status, duty.pending([entry])) == (
        cycle(15),
        "normal",
        [],
    )
    simulated = duty.board(simulated=True)
    assert (simulated.cycles, simulated.status, simulated.simulated) == (
        (cycle(16),),
        "no history",
        True,
    )


def test_a_what_if_writes_no_history(duty):
    observations = dataset(cycle(16), both(cycle(16)))
    entry = add_winds(duty, 15)
    with pytest.raises(SatqcError, match="only the baseline profile"):
        duty.record(
            entry, observations, qccore.run(observations, Profile().set({"amv.min_speed": 9}))
        )


def test_a_change_of_profile_is_marked_but_not_one_of_the_limits(state):
    add_winds(Duty(state, Profile().set({"monitor.drop_percent": 30})), 16)
    duty = Duty(state, Profile().set({"amv.min_speed": 4}).named("winter"))
    add_winds(duty, 17)
    board = duty.board()
    trend = trends.trend(duty.history(), board.rows[0].subject, board.cycles, duty.profile)
    assert trend.changes == {cycle(17): "profile changed: winter"}
    assert trend.values["reason:quality"].tolist() == [20] * 18


def test_killing_the_writer_loses_no_earlier_cycle(tmp_path):
    paths = [tmp_path / f"{n}.sqlite" for n in range(3)]
    for n, (path, process) in enumerate([(path, writer(path)) for path in paths]):
        with process:
            stored = [process.stdout.readline().strip() for _ in range(5)]
            deadline = time.monotonic() + 5
            while not Path(f"{path}-journal").exists() and time.monotonic() < deadline:
                pass  # The journal exists only inside a transaction.
            time.sleep(0.001 * n)
            process.kill()
            stored += process.stdout.read().split()
        found = satellites_by_cycle(path)
        assert set(stored) <= found.keys() and set(found.values()) == {10}


def test_two_processes_and_several_threads_share_a_history(tmp_path):
    duty = Duty(tmp_path, Profile(), simulated=True)
    revision = duty.revision

    def work(index):
        when = cycle(index - 300)
        add(duty, dataset(when, both(when), source="simulated"))
        return duty.board()

    with writer(duty.history().path, cycles=30) as process, ThreadPoolExecutor(3) as threads:
        process.stdout.readline()
        assert duty.revision != revision
        assert all(threads.map(work, range(6)))
        assert process.wait(120) == 0
    assert sorted(satellites_by_cycle(duty.history().path).values()) == [2] * 6 + [10] * 30
    with closing(sqlite3.connect(duty.history().path)) as connection, connection:
        shared = duty.board()
        connection.execute("DELETE FROM assessments")
    assert Duty(tmp_path, Profile(), simulated=True).board() == shared


def test_a_full_disk_gives_a_message_and_destroys_nothing(tmp_path):
    path = tmp_path / "history.sqlite"
    stored, complaint = writer(path, limit=300_000).communicate(timeout=120)
    assert complaint.startswith(f"{path}: the history cannot be written: the disk is full")
    assert stored and satellites_by_cycle(path) == dict.fromkeys(stored.split(), 10)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        ("PRAGMA user_version = 3", "newer satqc"),
        ("PRAGMA application_id = 7", "not a satqc history"),
    ],
)
def test_a_newer_or_foreign_history_is_refused_untouched(duty, state, damage, cause):
    path = duty.history().path
    with closing(sqlite3.connect(path)) as connection:
        connection.execute(damage)
    content = path.read_bytes()
    for use in (lambda: Duty(state, Profile()), lambda: add_winds(duty, 16)):
        with pytest.raises(HistoryError, match=cause):
            use()
    assert path.read_bytes() == content


def test_a_damaged_history_or_a_file_for_a_folder_is_explained(state):
    path = state / "history.sqlite"
    with pytest.raises(HistoryError, match="is not a folder"):
        add_winds(Duty(path, Profile()), 0)
    path.write_bytes(path.read_bytes()[:9000])
    with pytest.raises(HistoryError, match="it is damaged"):
        Duty(state, Profile()).board()
