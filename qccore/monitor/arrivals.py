"""Whether a satellite's data are well behind their usual arrival, before the cut-off."""

from datetime import datetime

import numpy as np

from qccore.cycles import shift_cycle
from qccore.monitor import settings
from qccore.monitor.alerts import WARNING, Finding
from qccore.monitor.comparison import Limits
from qccore.monitor.history import History
from qccore.monitor.schedule import lag_minutes

_SLOW_DAY = 0.1
"""The quantile of the earlier days' counts that stands for a slow day."""
_LEAST_SHARE = 0.1
"""Lateness is not judged until a slow day would have brought this share of its final count."""
_NOTICE_MINUTES = 10
"""The grace ends this long before the forecast run."""


def lateness(
    history: History, limits: Limits, cycle: str, received: int, now: datetime
) -> Finding | None:
    """A warning if far less has arrived than on a slow day by the same lag, less the grace."""
    subject, lag = limits.subject, lag_minutes(cycle, now)
    earlier = history.same_hour(subject, cycle, limits[settings.WINDOW_DAYS])
    followed = history.arrivals(subject, min(earlier, default=cycle), shift_cycle(cycle, -1))
    days = [steps for name, steps in followed.items() if name in earlier]
    if len(days) < limits[settings.MIN_CYCLES]:
        return None
    deadline = 60 * limits[settings.FORECAST_HOURS] - _NOTICE_MINUTES
    judged_at = max(lag - limits[settings.GRACE_MINUTES], deadline if lag >= deadline else -np.inf)

    def counts_at(minutes: float) -> list[int]:
        return [max((n for time, n in steps if time <= minutes), default=0) for steps in days]

    slow = float(np.quantile(counts_at(judged_at), _SLOW_DAY, method="lower"))
    if slow < _LEAST_SHARE * np.median(counts_at(np.inf)):
        return None
    if 100 * (slow - received) < limits[settings.ALARM_PERCENT] * slow:
        return None
    hours, minutes = divmod(int(abs(lag)), 60)
    message = (
        f"{subject.name} is late: {f'{received:,}' if received else 'no'} {subject.nouns} "
        f"{hours} h {minutes:02} min {'after' if lag >= 0 else 'before'} the cycle, "
        f"when {np.median(counts_at(lag)):,.0f} have usually arrived"
    )
    return Finding("late", WARNING, message, since=cycle)
