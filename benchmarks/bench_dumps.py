"""CrIS's BUFR against the first release, and dumps, ODB and tar files at ten times the size."""

import gzip
import hashlib
import io
import struct
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.bench_cris_cycle import write_cycle
from benchmarks.measure import Ratio, against, best_times
from benchmarks.scaling import growth
from tests.readers.bufr import dumps
from tests.readers.bufr.encode import cris_message
from tests.readers.odb.writing import RADIANCE, WIND, frames

ROOT, RELEASE = Path(__file__).parents[1], "755bf99"
SAMPLE = ROOT.parent / "shared/data/bufr/crit_202.bufr"
# Decodes each file that it is given, as the worker for that file does, and prints its mean.
_DECODER = """
import os, sys
from pathlib import Path
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
from {}.decoding import decode
from qccore.readers.isolation import EXPENDABLE
EXPENDABLE.set(True)
for line in sys.stdin:
    contents, [views] = decode(Path(line.strip()))
    assert not contents.problems
    print(views["brightness_temperature"].values[::7, ::7].mean(), flush=True)
"""


def measure() -> Iterator[Ratio]:
    yield from _against_the_release()
    rng = np.random.default_rng(0)
    indicators = [(code, rng.uniform(0, 100, 500)) for code in (4, 5, 6, 7)]
    layout = dumps.winds(indicators, rng.uniform(0, 60, 500), 3, lat=rng.uniform(-60, 60, 500))
    tables, winds = dumps.tables({"NC005030": layout}), dumps.message("NC005030", layout, 500)
    yield from growth("NCEP wind", lambda n, path: path.write_bytes(tables + winds * n), 200)
    yield from growth("NCEP CrIS", lambda n, path: write_cycle(path, n), 20)
    rows = np.arange(10_000)
    common = {"lat@hdr": rows // 10 / 20, "fg_depar@body": rng.normal(size=rows.size)}
    for name, columns in {
        "ODB wind": WIND | {"seqno@hdr": rows // 2, "varno@body": 3 + rows % 2},
        "ODB radiance": RADIANCE | {"seqno@hdr": rows // 10, "vertco_reference_1": 1 + rows % 10},
    }.items():
        yield from growth(name, partial(_write_odb, columns | common), 10)
    member = gzip.compress(tables + winds * 20)
    yield from growth("Tar", partial(_write_tar, member), 10)


def _write_odb(columns: dict, times: int, path: Path) -> None:
    """Frames that differ in their time alone, which is a constant in each one's header."""
    frame, old = frames(columns), struct.pack("<d", columns["time@hdr"])
    end = 57 + int.from_bytes(frame[53:57], "little")
    with path.open("wb") as file:
        for n in range(times):
            header = frame[57:end].replace(old, struct.pack("<d", n // 60 * 100 + n % 60))
            checksum = hashlib.md5(header).hexdigest().encode()
            file.writelines([frame[:21], checksum, frame[53:57], header, frame[end:]])


def _write_tar(member: bytes, times: int, path: Path) -> None:
    with tarfile.open(path, "w") as archive:
        for n in range(times):
            entry = tarfile.TarInfo(f"{n}.gz")
            entry.size = len(member)
            archive.addfile(entry, io.BytesIO(member))


def _against_the_release() -> Iterator[Ratio]:
    old = subprocess.run(["git", "archive", RELEASE, "qccore"], cwd=ROOT, capture_output=True)
    if old.returncode:
        print(f"CrIS against {RELEASE}: skipped, as git does not have it", file=sys.stderr)
        return
    scan = cris_message(270, range(1, 1294, 3), np.random.default_rng(0).normal(250, 9, (270, 431)))
    cases = {"100 made-up messages of 270 × 431": scan * 100}
    if SAMPLE.exists():
        cases[f"{SAMPLE.name} (15 × 1,305) 300 times over"] = SAMPLE.read_bytes() * 300
        cases[f"{SAMPLE.name} alone"] = SAMPLE.read_bytes()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        subprocess.run(["tar", "x"], cwd=folder, input=old.stdout, check=True)
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
        decoders = [
            stack.enter_context(
                subprocess.Popen([sys.executable, "-c", _DECODER.format(package)], cwd=cwd, **pipes)
            )
            for cwd, package in ((ROOT, "qccore.loading"), (folder, "qccore.readers"))
        ]

        def decode(decoder: subprocess.Popen) -> float:
            decoder.stdin.write(f"{folder}/cris\n")
            return float(decoder.stdout.readline())

        for name, data in cases.items():
            Path(folder, "cris").write_bytes(data)
            np.testing.assert_allclose(*map(decode, decoders), rtol=1e-6)
            now, then = best_times(*(partial(decode, one) for one in decoders), rounds=5)
            work, unit = f"decoding CrIS: {name}", f"× faster than at {RELEASE}"
            yield Ratio(work, then / now, unit, at_least=10, detail=against(now, then))
