"""Tables of text, for the statistics of any kind of observation."""

from collections.abc import Collection, Sequence
from typing import Any

from qccore.engine.steps import Chain


def by_reason(chain: Chain, summary: dict[str, Any], always: Collection[str] = ()) -> str:
    """The checks that reject or lack an input, and those that are `always` shown."""
    rows = []
    for check in chain.checks:
        rejected = summary["rejects"].get(check.name, 0)
        skipped = summary["not_evaluated"].get(check.name, 0)
        if rejected or skipped or check.name in always:
            part = share(rejected, summary["input"])
            rows.append([check.name, f"{rejected:,}", part, f"{skipped:,}", check.meaning])
    return table(["Reason", "rejected", "share", "not evaluated", "rejects where"], rows)


def share(part: int, whole: int) -> str:
    """A percentage."""
    return f"{part / whole:.1%}" if whole else "–"


def table(heading: list[str], rows: Sequence[list[str]]) -> str:
    """Text in the first and last columns, and numbers between them."""
    if not rows:
        return ""
    widths = [max(map(len, column)) for column in zip(heading, *rows, strict=True)]
    return "\n".join(
        "  ".join(
            [row[0].ljust(widths[0]), *map(str.rjust, row[1:-1], widths[1:]), row[-1]]
        ).rstrip()
        for row in (heading, *rows)
    )
