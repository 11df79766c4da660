"""Having a cluster's workers decode the files, before this process makes its index of them."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path

from qccore.loading.decoding import Contents
from qccore.loading.fetching import contents_of, entry_name
from qccore.profile import Profile
from qccore.progress import Progress, silent
from qccore.readers import cache
from qccore.readers.finding import find_files
from qccore.tuning.cluster import Cluster, Failure


def decode_on(
    cluster: Cluster, paths: Iterable[Path], profile: Profile, progress: Progress = silent
) -> None:
    """Leave each file's observations in a worker's cache, and a list of them in ours.

    `FileIndex.scan` then has only those to decode that no worker could, and says what is wrong.
    """
    files = (path.absolute() for path in find_files(paths) if isinstance(path, Path))
    names = {path: entry_name(path, profile) for path in files}
    unknown = [path for path, name in names.items() if cache.fetch(name, 0) is None]
    outcomes = cluster.map(partial(_decode, profile), unknown, progress, "Reading files")
    for path, outcome in zip(unknown, outcomes, strict=True):
        if isinstance(outcome, Failure):
            continue
        # The names differ if the worker has another file at that path, or other libraries.
        name, contents = outcome
        usable = name == names[path] and contents.pieces and contents.lasting
        if usable and cache.fetch(name, 0) is None:
            cache.store(name, [contents])


def _decode(profile: Profile, path: Path) -> tuple[str, Contents]:
    name = entry_name(path, profile)
    [(_, contents)] = contents_of([path], profile)
    return name, contents
