"""Decoding a file's messages or frames in batches, so that a crash costs only its own."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import IO, TypeVar

from qccore.machine import processors
from qccore.readers import cache
from qccore.readers.contract import Source
from qccore.readers.isolation import EXPENDABLE, Crash, isolated_map, report_share

Part = TypeVar("Part")
Result = TypeVar("Result")
_BATCHES_PER_WORKER = 4
_FEWEST_REPORTED = 10
"""With fewer batches, a file is read too quickly for its progress to matter."""


def decode_apart(
    attempt: Callable[[list[Part]], Result | Crash],
    batches: list[list[Part]],
    patience: Callable[[list[Part]], float],
    source: Source,
) -> Iterator[tuple[list[Part], Result | Crash]]:
    """Decode each batch in a child process. After a crash, try its parts one by one.

    `batches` is emptied on the way, to save memory.
    """

    def results(jobs: list[list[Part]]) -> Iterator[Result | Crash]:
        workers = min(processors(), len(jobs) // _BATCHES_PER_WORKER)
        if workers < 2 and EXPENDABLE.get():
            # A child would double a small file's time. If this one dies, the file is tried again.
            return map(attempt, jobs)
        return isolated_map(attempt, jobs, patience=patience, workers=max(workers, 1))

    for done, result in enumerate(results(batches)):
        batch, batches[done] = batches[done], []
        outcomes = [(batch, result)]
        if isinstance(result, Crash) and len(batch) > 1:
            singles = [[part] for part in batch]
            outcomes = list(zip(singles, results(singles), strict=True))
        source.hindered |= any(isinstance(one, Crash) and one.killed for _, one in outcomes)
        yield from outcomes
        if len(batches) >= _FEWEST_REPORTED:
            report_share((done + 1) / len(batches))


@contextmanager
def scratch_file(parts: Iterable[bytes]) -> Iterator[IO[bytes]]:
    """Bytes as a file, for a decoder that takes nothing else. It has no name to leave behind."""
    with tempfile.TemporaryFile(dir=cache.folder()) as file:
        file.writelines(parts)
        file.seek(0)
        yield file
