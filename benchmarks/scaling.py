"""How a reader's time and memory grow with the size of its file."""

import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks.measure import Ratio, against, best_times
from qccore.loading.decoding import decode
from qccore.readers.finding import find_files
from qccore.readers.unpacking import unpacked


def growth(name: str, write: Callable[[int, Path], None], size: int) -> Iterator[Ratio]:
    """Time and peak memory at ten times `size`, against those at `size`, with no cache.

    `write(size, path)` makes a file. Memory is what Python and NumPy allocate in this process.
    """
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"2016030306_{which}") for which in ("large", "small")]
        for count, path in zip((10 * size, size), paths, strict=True):
            write(count, path)
        large, small = best_times(*(partial(_read, path) for path in paths), rounds=3)
        work = f"{name} reader at 10× the size"
        yield Ratio(f"{work}: time", large / small, "×", at_most=12, detail=against(large, small))
        large, small = map(_peak_megabytes, paths)
        detail = f"{large:,.1f} MB against {small:,.1f} MB"
        yield Ratio(f"{work}: memory", large / small, "×", at_most=12, detail=detail)


def _read(path: Path) -> None:
    for file in find_files([path]):  # A tar file has several.
        contents, datasets = decode(file)
        if contents.problems or not datasets:
            raise RuntimeError(f"the benchmark's file was not read whole: {contents.problems}")
        if (copy := unpacked(file)) != file:
            copy.unlink()


def _peak_megabytes(path: Path) -> float:
    tracemalloc.start()
    try:
        _read(path)
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
