"""The tables that Python users ask for, each as a DataFrame."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from qccore.errors import InputError, InputWarning, Problem
from qccore.loading.index import FileIndex
from qccore.loading.options import ReadOptions
from qccore.monitor.duty import Duty
from qccore.monitor.history import END
from qccore.periods.asking import Answer, Asking
from qccore.periods.gathering import Where
from qccore.periods.keys import parse_keys
from qccore.periods.period import Question
from qccore.profile import Profile
from qccore.progress import silent
from qccore.storage import state_folder
from qccore.tuning import curve, sweep_plan
from qccore.tuning.sweep import sweep as sweep_entries

_Path = str | PathLike[str]
Paths = _Path | Sequence[_Path]
_Keys = str | Iterable[str]


def statistics(
    *paths: Paths,
    by: _Keys = (),
    profile: Profile | None = None,
    select: str = "kept",
    start: str | None = None,
    end: str | None = None,
    background: _Path | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
) -> pd.DataFrame:
    """O−B and O−A over a period, with a row for each group: the table of `satqc stats`.

    With no profile, files that store decisions are taken as they stand. A cycle that is unreadable
    or absent gives an InputWarning. The table's `attrs` hold `notices` and `absent`.
    """
    question, where = Question(parse_keys(by), select), Where(scheduler, workers)
    asking = Asking(question, start, end, profile, {}, _optional(background), where)
    return answered(asking, lambda: asking.statistics(named(*paths))).rows


def compare(
    control: Paths,
    experiment: Paths,
    by: _Keys = (),
    profile: Profile | None = None,
    *,
    select: str = "kept",
    start: str | None = None,
    end: str | None = None,
    background: _Path | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
) -> pd.DataFrame:
    """The change in fit from one run to another, by group: the table of `satqc compare`."""
    question, where = Question(parse_keys(by), select), Where(scheduler, workers)
    asking = Asking(question, start, end, profile, {}, _optional(background), where)
    return answered(asking, lambda: asking.comparison(named(control), named(experiment))).rows


def sweep(
    key: str,
    values: str | Iterable[Any],
    *paths: Paths,
    profile: Profile | None = None,
    background: _Path | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
) -> pd.DataFrame:
    """One setting's effect, with a row for each series and value: the table of `satqc sweep`."""
    plan = sweep_plan.plan(key, values, profile or Profile())
    index = FileIndex(named(*paths), ReadOptions(None, _optional(background), plan.reference))
    index.scan()
    entries = [entry for entry in index.entries if plan.concerns(entry.key)]
    with Where(scheduler, workers).cluster([[entry] for entry in entries], silent) as cluster:
        samples, problems = sweep_entries(entries, plan, cluster)
    _warn([*index.problems, *problems])
    if not samples:
        raise InputError(f"the files hold nothing to which {plan.key} applies")
    curves = curve.curves(samples, plan)
    rows = pd.DataFrame(
        {
            "kind": (first := series.datasets[0]).kind,
            "instrument": first.instrument or None,
            "satellite": first.satellite if first.satellite >= 0 else None,
            "stream": first.stream,
            "simulated": first.simulated,
            "value": row.value,
            "cycles": len(series.cycles),
            "kept": row.kept.number,
            "gained": row.gained.number,
            "lost": row.lost.number,
            "at_most": series.at_most,
            "bias": row.kept.bias,
            "rms": row.kept.rms,
            "rms_change": row.rms_change.mean,
            "significant": row.rms_change.is_clear,
        }
        for series in curves
        for row in series.rows
    )
    rows.attrs["notices"] = [line for series in curves for line in series.notices]
    return rows


def history(
    state: _Path | None = None,
    *,
    profile: Profile | None = None,
    start: str | None = None,
    end: str | None = None,
) -> pd.DataFrame:
    """What `satqc monitor` and the dashboard have recorded, by series, satellite and cycle.

    `state` is the folder of `--state`. Each reason has a column that counts its rejects.
    """
    period = Asking(Question(), start, end)
    folder, profile = Path(state or state_folder()), profile or Profile()
    histories = [Duty(folder, profile).history(simulated) for simulated in (False, True)]
    if not (histories := [one for one in histories if one.path.exists()]):
        raise InputError(f"holds no history under the profile {profile.name}", file=str(folder))
    columns = ["cycle", "kind", "instrument", "stream", "simulated", "satellite", "name"]
    rows = [
        {
            "cycle": cycle,
            "kind": s.kind,
            "instrument": s.instrument or None,
            "stream": s.stream,
            "simulated": one.simulated,
            "satellite": s.satellite,
            "name": s.name,
            "received": round(totals["received"]),
            "kept": round(totals["kept"]),
            **{n.replace(":", "_"): round(v) for n, v in totals.items() if n.startswith("reason:")},
        }
        for one in histories
        for s in one.subjects(profile)
        for cycle, totals in one.totals(s, period.first or "", period.last or END).items()
    ]
    frame = pd.DataFrame(rows, columns=None if rows else [*columns, "received", "kept"])
    rejects = frame.filter(regex="^reason_").fillna(0).astype(int)
    return frame.assign(**rejects).sort_values("cycle", kind="stable", ignore_index=True)


def named(*paths: Paths) -> list[Path]:
    """Paths, given singly or in lists."""
    return [Path(p) for one in paths for p in ([one] if isinstance(one, str | PathLike) else one)]


def answered(asking: Asking, ask: Callable[[], Answer]) -> Answer:
    """An answer, with a warning for all that was skipped."""
    try:
        answer = ask()
    finally:
        _warn(asking.problems)
    _warn(line for line in answer.notices if " absent: " in line)
    answer.rows.attrs.update(notices=answer.notices, absent=answer.absent)
    return answer


def _warn(problems: Iterable[Problem | str]) -> None:
    for problem in problems:
        warnings.warn(str(problem), InputWarning, stacklevel=4)


def _optional(path: _Path | None) -> Path | None:
    return None if path is None else Path(path)
