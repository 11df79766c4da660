"""Reducing many cycles to their sums: each once, wherever there are workers, and in order."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any, NamedTuple

from qccore.errors import Problem
from qccore.observations import Entry
from qccore.profile import Profile
from qccore.progress import Progress, silent
from qccore.readers import cache
from qccore.tuning.cluster import Cluster, Failure, attempt
from qccore.tuning.local import MAX_WORKERS, cluster_for, default_workers
from qccore.tuning.sweep import holding, problem_of

WORTH_WORKERS = 2_000_000
"""Fewer observations than this are done sooner than local workers could start."""
_DOING = "Adding up the cycles"


class Job(NamedTuple):
    """One cycle's work."""

    entries: tuple[Entry, ...]
    work: Callable[[Progress], Any]
    """Picklable, if it is to run on a cluster."""
    name: str
    """Of its result in the cache; empty where nothing would tell that the data have changed."""


class Where(NamedTuple):
    """Where jobs run: at a scheduler's address, on so many local workers, or as suits them."""

    scheduler: str | None = None
    workers: int | None = None
    most_workers: int = MAX_WORKERS
    usual_size: int = 200_000
    """What a dataset is taken to hold, where only loading it would tell."""

    def cluster(
        self, jobs: Sequence[Sequence[Entry]], progress: Progress
    ) -> AbstractContextManager[Any]:
        """The cluster for jobs on these datasets, or None to do them in this process."""
        if not jobs:
            return nullcontext()
        workers = self.workers
        if workers is None and self.scheduler is None:
            sizes = (entry.count for job in jobs for entry in job)
            size = sum(self.usual_size if count is None else count for count in sizes)
            worth = len(jobs) > 1 and size >= WORTH_WORKERS
            workers = default_workers(min(len(jobs), self.most_workers)) if worth else 0
        return cluster_for(self.scheduler, min(workers or 0, len(jobs)), progress)


def job_name(entries: Sequence[Entry], profiles: Sequence[Profile], *asked: object) -> str:
    """A name that changes with the files, the settings, the question, and satqc's own source."""
    if not all(entry.revision for entry in entries):
        return ""
    data = [(entry.key, entry.revision) for entry in entries]
    rules = [
        (one.to_toml(), [cache.stamp(Path(one[key])) for key, _ in one.file_stamps()])
        for one in profiles
    ]
    return cache.token(data, rules, asked, cache.code_version())


def gather(
    jobs: Sequence[Job], add: Callable[[Job, Any], None], where: Where, progress: Progress = silent
) -> list[Problem]:
    """Give `add` each job's result, in the jobs' order, and say what became of the others.

    That order makes a total the same to the last bit, however many workers there are. Results are
    let go once they have been added, so that memory does not grow with their number.
    """
    folder, problems = cache.folder(cache.SUMS), []
    missing = [n for n, job in enumerate(jobs) if not (job.name and cache.claim(folder / job.name))]
    awaited, arrived, turn = set[int](), dict[int, Any](), 0

    def keep(number: int, result: Any) -> Any:
        if jobs[number].name and not isinstance(result, Failure):
            cache.store(jobs[number].name, [result], cache.SUMS)
        return result

    def advance() -> None:
        nonlocal turn
        while turn < len(jobs) and turn not in awaited:
            job, step = jobs[turn], holding(progress, turn, len(jobs), _DOING)
            result = arrived.pop(turn, None)
            if result is None and job.name:
                result = cache.fetch(job.name, 0, cache.SUMS)
            if result is None:
                result = keep(turn, attempt(job.work, step))
            if isinstance(result, Failure):
                problems.append(problem_of(job.entries[0], result))
            else:
                add(job, result)
            turn += 1

    def take(place: int, found: list[Any]) -> None:
        number = missing[place]
        awaited.remove(number)
        arrived[number] = keep(number, found[0])
        if number != turn and jobs[number].name and cache.claim(folder / jobs[number].name):
            del arrived[number]  # It waits on the disk.
        advance()

    cluster: Cluster | None
    with where.cluster([jobs[number].entries for number in missing], progress) as cluster:
        if cluster:
            awaited.update(missing)
            advance()
            works, cached = [jobs[number].work for number in missing], len(jobs) - len(missing)
            outcomes = cluster.map(
                _on_worker,
                works,
                lambda done, _, doing: progress(cached + done, len(jobs), doing),
                _DOING,
                take,
            )
            arrived |= {n: lost for n, lost in zip(missing, outcomes, strict=True) if n in awaited}
            awaited.clear()
    advance()
    return problems


def _on_worker(work: Callable[[Progress], Any]) -> list[Any]:
    """In a list even a Failure is taken as it comes: only the cluster's own wait to the end."""
    return [attempt(work, silent)]
