"""A file's contents and Datasets: from the cache, or else decoded in child processes."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import xarray as xr

from qccore.errors import Problem
from qccore.loading.decoding import Contents, decode
from qccore.machine import processors
from qccore.profile import Profile
from qccore.readers import cache
from qccore.readers.isolation import EXPENDABLE, Crash, isolated_map

MAX_WORKERS = 8
PATIENCE_SECONDS = 60
PATIENCE_SECONDS_PER_MB = 20


class _Job(NamedTuple):
    path: Path
    profile: Profile
    name: str
    """Of the file's entry in the cache."""
    send_datasets: bool = False
    first_try: bool = True


def entry_name(path: Path, profile: Profile) -> str:
    """A file's name in the cache, which changes with the file or the way it is read."""
    path = path.absolute()
    return cache.token(path, cache.stamp(path), profile.given("bufr."), cache.code_version())


def contents_of(
    paths: Sequence[Path],
    profile: Profile,
    meanwhile: Callable[[], object] | None = None,
    on_share: Callable[[Path, float], object] = lambda path, share: None,
) -> Iterator[tuple[Path, Contents]]:
    """What each file holds: first those that the cache knows, then the rest, several at a time.

    `on_share` hears how far the decoding of a long file has got.
    """
    unknown = []
    for path in paths:
        job = _Job(path.absolute(), profile, entry_name(path, profile))
        if contents := _cached_contents(job):
            yield path, contents
        else:
            unknown.append((path, job))
    decoded = _decode_apart(
        [job for _, job in unknown], meanwhile, lambda n, share: on_share(unknown[n][0], share)
    )
    for (path, _), (contents, _) in zip(unknown, decoded, strict=True):
        yield path, contents


def datasets_of(
    path: Path, profile: Profile, wanted: frozenset[object]
) -> tuple[Contents, dict[int, xr.Dataset]]:
    """A file's contents, and by number its Datasets that have a piece with one of these keys."""
    job = _Job(path.absolute(), profile, entry_name(path, profile), send_datasets=True)
    if contents := _cached_contents(job):
        cached = {part: cache.fetch(job.name, 1 + part) for part in _parts(contents, wanted)}
        if all(dataset is not None for dataset in cached.values()):
            return contents, cached
    [(contents, datasets)] = _decode_apart([job])
    return contents, {part: datasets[part] for part in _parts(contents, wanted)}


def _patience(job: _Job) -> float:
    size, *_ = cache.stamp(job.path) or (0,)
    return PATIENCE_SECONDS + PATIENCE_SECONDS_PER_MB * size / 1e6


def _parts(contents: Contents, wanted: frozenset[object]) -> list[int]:
    return sorted({piece.part for piece in contents.pieces if piece.key in wanted})


def _cached_contents(job: _Job) -> Contents | None:
    contents = cache.fetch(job.name, 0)
    valid = isinstance(contents, Contents) and contents.has_same_twins(job.path)
    return contents if valid else None


def _decode_apart(
    jobs: list[_Job],
    meanwhile: Callable[[], object] | None = None,
    on_share: Callable[[int, float], object] = lambda number, share: None,
) -> Iterator[tuple[Contents, list[xr.Dataset]]]:
    results = isolated_map(
        _decode_and_store,
        jobs,
        patience=_patience,
        workers=min(processors(), MAX_WORKERS),
        meanwhile=meanwhile,
        on_share=on_share,
    )
    for job, result in zip(jobs, results, strict=True):
        if isinstance(result, Crash) and job.first_try:
            yield from _decode_apart([job._replace(first_try=False)])
        elif isinstance(result, Crash):
            cause = f"is probably damaged: its decoder {result.cause}"
            if result.killed:
                cause = "its decoder was killed, probably for lack of memory"
            problems = [Problem(str(job.path), "", cause)]
            yield Contents(problems=problems, lasting=False, hindered=result.killed), []
        else:
            yield result


def _decode_and_store(job: _Job) -> tuple[Contents, list[xr.Dataset]]:
    before = EXPENDABLE.set(job.first_try)
    contents, datasets = decode(job.path, job.profile)
    EXPENDABLE.reset(before)
    if not contents.lasting:  # An unpacked copy may have been deleted or damaged meanwhile.
        contents, datasets = decode(job.path, job.profile)
    if contents.lasting:
        cache.store(job.name, [contents, *datasets])
    return contents, datasets if job.send_datasets else []
