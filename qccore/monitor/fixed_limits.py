"""Fixed limits: they hold whatever the history, and so catch drift that a baseline hides."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from qccore.monitor import settings
from qccore.monitor.alerts import ALARM, Finding
from qccore.monitor.comparison import Limits
from qccore.monitor.measures import COUNTS, Measures, aligned, family
from qccore.monitor.subject import Subject
from qccore.monitor.wording import amount, measure_title


def broken_limits(now: Measures, limits: Limits) -> Iterator[Finding]:
    """A finding for each fixed limit that a subject is outside."""
    subject = limits.subject
    for limit in limits[settings.FIXED_LIMITS]:
        if not _applies(limit, subject):
            continue
        # A part that a limit names and the data lack has a count of nought.
        first, last = limit.get("channels") or (limit.get("method", -1),) * 2
        parts = np.union1d(now.parts, [first]) if first == last >= 0 else now.parts
        chosen = (parts >= first) & (parts <= last)
        if first < 0:
            each = subject.has_channels and limit["measure"] not in (*COUNTS, "kept_percent")
            chosen = (np.arange(len(parts)) > 0) == each
        for name in (name for name in now.values if family(name) == limit["measure"]):
            values = aligned(now, name, parts)
            beyond = np.fmax(limit.get("min", -np.inf) - values, values - limit.get("max", np.inf))
            if (outside := chosen & (beyond > 0)).any():
                worst = float(values[outside][np.argmax(beyond[outside])])
                named = () if outside[0] else tuple(parts[outside].tolist())
                message = _message(subject, limit, name, worst, named)
                yield Finding("limit", limit.get("level", ALARM), message, name, named)


def _applies(limit: Mapping[str, Any], subject: Subject) -> bool:
    implied = "amv" if "method" in limit else "radiance" if "channels" in limit else subject.kind
    fields = ("kind", "satellite", "instrument")
    return implied == subject.kind and all(
        limit[field] == getattr(subject, field) for field in fields if field in limit
    )


def _message(
    subject: Subject, limit: Mapping[str, Any], measure: str, value: float, parts: tuple[int, ...]
) -> str:
    side, bound = (
        ("above", limit["max"]) if value > limit.get("max", np.inf) else ("below", limit["min"])
    )
    who = (
        f"{subject.name}, {subject.parts_name(parts)}"
        if parts
        else f"{subject.name} {subject.nouns}"
    )
    title = measure_title(subject, measure)
    verb = "reaches" if len(parts) > 1 else "is"
    return (
        f"{who}: {title} {verb} {amount(subject, measure, value)}, "
        f"{side} the fixed limit of {amount(subject, measure, bound)}"
    )
