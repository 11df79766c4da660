"""Loaded datasets and their verdicts, shared read-only within a memory limit."""

import threading
from collections import OrderedDict
from collections.abc import Hashable

import xarray as xr

from qccore.chains import run
from qccore.memo import Memo, memo_of
from qccore.observations import Entry, freeze, loaded_bytes
from qccore.profile import Profile
from qccore.progress import Progress, silent

_WHAT_IFS = 3
"""Verdicts kept for each dataset beside the baseline's. Any other is only a rerun away."""


class Library:
    """The datasets used most recently. The last one stays even if it alone is over the limit."""

    def __init__(self, baseline: Profile, limit_bytes: int) -> None:
        self.baseline, self.limit_bytes = baseline, limit_bytes
        self._lock = threading.Lock()
        self._loading = Memo()
        self._held: OrderedDict[Hashable, xr.Dataset] = OrderedDict()

    def held(self, entry: Entry) -> xr.Dataset | None:
        """An entry's observations, if they are in memory."""
        with self._lock:
            return self._held.get(_identity(entry))

    def open(self, entry: Entry) -> xr.Dataset:
        """An entry's observations, loaded once however many threads ask."""
        identity = _identity(entry)
        observations = self.held(entry)
        if observations is None:
            try:
                observations = self._loading.get(repr(identity), None, lambda: freeze(entry.load()))
            finally:
                self._loading.forget(repr(identity))
        with self._lock:
            observations = self._held.setdefault(identity, observations)
            self._held.move_to_end(identity)
            while len(self._held) > 1 and self._bytes() > self.limit_bytes:
                self._held.popitem(last=False)
        return observations

    def verdict(
        self, observations: xr.Dataset, profile: Profile, progress: Progress = silent
    ) -> xr.Dataset:
        """`run`, remembered."""
        topic, keep = ("baseline", 1) if profile == self.baseline else ("what-if", _WHAT_IFS)

        def rerun() -> xr.Dataset:
            progress(0, 0, "Running the checks")
            return run(observations, profile, progress=progress)

        return memo_of(observations).get(topic, (profile, profile.file_stamps()), rerun, keep)

    def _bytes(self) -> int:
        return sum(loaded_bytes(held) + memo_of(held).nbytes for held in self._held.values())


def _identity(entry: Entry) -> Hashable:
    return entry.key, entry.revision, entry.files
