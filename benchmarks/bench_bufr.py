"""Decoding BUFR: against pdbufr, and at ten times the size."""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import Ratio, against, best_times
from benchmarks.scaling import growth
from qccore import simulate
from qccore.loading.decoding import decode
from qccore.readers.isolation import EXPENDABLE
from tests.readers.bufr.encode import cris_message, write_winds

SAMPLE = Path(__file__).parents[2] / "shared/data/bufr/cmwn_87.bufr"
# What satqc takes from that file, as ecCodes names it. It tells indicators apart besides.
KEYS = (
    "year", "month", "day", "hour", "minute", "second", "latitude", "longitude", "pressure",
    "windSpeed", "windDirection", "satelliteIdentifier", "centre",
    "satelliteDerivedWindComputationMethod", "satelliteChannelCentreFrequency",
)  # fmt: skip


def measure() -> Iterator[Ratio]:
    if SAMPLE.exists():
        yield from _against_pdbufr()
    else:
        print(f"BUFR against pdbufr: skipped, as {SAMPLE.name} is not here", file=sys.stderr)
    winds = simulate.winds("2016030306", size="small")

    def write(count: int, path: Path) -> None:
        write_winds(winds.isel(obs=np.arange(count) % winds.sizes["obs"]), path)

    yield from growth("BUFR wind", write, 100_000)
    views = cris_message(270, range(1, 1294, 3), np.random.default_rng(0).normal(250, 9, (270, 1)))
    yield from growth("BUFR radiance", lambda count, path: path.write_bytes(views * count), 8)


def _against_pdbufr() -> Iterator[Ratio]:
    """All decode in this process: satqc as the worker that is given a file does."""
    import pdbufr

    def ours() -> np.ndarray:
        token = EXPENDABLE.set(True)
        try:
            return decode(SAMPLE)[1][0]["speed"].values
        finally:
            EXPENDABLE.reset(token)

    def default() -> np.ndarray:
        return pdbufr.read_bufr(SAMPLE, columns=KEYS)["windSpeed"].to_numpy()

    def flat() -> np.ndarray:
        columns = [f"#1#{key}" for key in KEYS]
        return pdbufr.read_bufr(SAMPLE, columns=columns, reader="flat")["#1#windSpeed"].to_numpy()

    for name, theirs, target, rounds in (("default", default, 25, 7), ("flat", flat, 1.5, 20)):
        np.testing.assert_allclose(ours(), theirs(), atol=1e-4)
        mine, other = best_times(ours, theirs, rounds=rounds)
        work = f"decoding {SAMPLE.name}, against pdbufr's {name} reader"
        yield Ratio(work, other / mine, "× faster", at_least=target, detail=against(mine, other))
