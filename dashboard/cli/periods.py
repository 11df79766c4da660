"""What `stats` and `compare` share: their options, and the ways to give their table."""

import argparse
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from dashboard.cli.common import (
    Status,
    add_background_option,
    add_cluster_options,
    add_profile_options,
    complain,
    settings_from,
    show_progress,
)
from dashboard.cli.reading import Reading, show
from qccore.cycles import span
from qccore.errors import SatqcError
from qccore.periods import writing
from qccore.periods.asking import Answer, Asking, title
from qccore.periods.gathering import Where
from qccore.periods.keys import KEYS, SELECTIONS, parse_keys
from qccore.periods.period import Period, Question
from qccore.periods.rows import frame_of, readable
from qccore.profile import Profile
from qccore.results import refuse_inputs

_PAGES = (".html", ".htm")
_WRITERS = {".csv": writing.write_csv, ".nc": writing.write_netcdf, ".nc4": writing.write_netcdf}


def add_period_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that `answer` reads."""
    add = parser.add_argument
    add("--by", action="append", default=[], metavar="KEY,...", help=f"any of {', '.join(KEYS)}")
    add("--from", dest="first", metavar="YYYYMMDDHH", help="the first cycle, or day")
    add("--to", dest="last", metavar="YYYYMMDDHH", help="the last cycle, or day")
    add("--select", choices=SELECTIONS, default="kept", help="which observations (default: kept)")
    add_profile_options(parser, said="stored for files that store decisions, else cmc-2016")
    add_background_option(parser)
    add_cluster_options(parser, "for much data")
    add("--json", action="store_true", help="print JSON in place of text")
    add(
        "--out",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="write .csv, .nc (CF netCDF) or .html (a report with figures); may be repeated",
    )


def answer(arguments: argparse.Namespace, ask: Callable[[Asking], Answer]) -> Status:
    """Ask the command's question, and print or write the table."""
    reading, found, asking = Reading(arguments), None, None
    with reading.until_stopped():
        asking = _asking(arguments)
        try:
            found = ask(asking)
        finally:
            for problem in asking.problems:
                reading.report(problem)
        refuse_inputs(arguments.out, asking.files)
        for path in arguments.out:
            _write(found, asking, path)
    if arguments.json:
        plain = {
            "rows": writing.records(found.rows) if found else [],
            "notices": found.notices if found else [],
            "absent": found.absent if found else [],
        }
        reading.print_json(plain, allow_nan=False)
    elif found and asking and not arguments.out:
        tables = [_text(period, asking.question) for period in found.periods]
        notes = "\n".join(textwrap.fill(line, 100) for line in found.notices)
        show("\n\n".join(filter(None, [*tables, notes])))
    elif found:
        for line in found.notices:
            complain(line)
    return reading.status(found is not None)


def _asking(arguments: argparse.Namespace) -> Asking:
    for path in arguments.out:
        if path.suffix.lower() not in (*_WRITERS, *_PAGES):
            raise SatqcError(f"--out {path}: its name must end in .csv, .nc or .html")
        if not path.parent.is_dir():
            raise SatqcError(f"--out {path}: there is no folder {path.parent}")
    figures = any(path.suffix.lower() in _PAGES for path in arguments.out)
    return Asking(
        Question(parse_keys(arguments.by), arguments.select, figures),
        arguments.first,
        arguments.last,
        Profile.load(arguments.profile) if arguments.profile else None,
        settings_from(arguments),
        arguments.background,
        Where(arguments.scheduler, arguments.workers),
        show_progress,
    )


def _write(found: Answer, asking: Asking, path: Path) -> None:
    if path.suffix.lower() in _WRITERS:
        _WRITERS[path.suffix.lower()](found, path)
    else:
        from dashboard.report.document import save
        from dashboard.report.statistics import command_report

        save(command_report(found, asking), path)


def _text(period: Period, question: Question) -> str:
    rows = readable(frame_of([period], question.by or ()))
    against = f" against the experiment ({period.experiment.stream})" if period.experiment else ""
    simulated = ", simulated data" * period.dataset.simulated
    lines = [
        f"{title(period)}{against}{simulated}: {span(period.cycles)}",
        f"Selected: {question.select}, under the profile {period.profile.name}. "
        f"Departures and errors are in {period.kind.UNIT}.",
    ]
    parts = [rows]
    if period.experiment and (later := [name for name in rows if "analysis" in name]):
        parts = [rows.drop(columns=later), rows[[*rows.loc[:, :"control_count"]][:-1] + later]]
    return "\n\n".join(["\n".join(lines), *(_table(part) for part in parts if len(part))])


def _table(rows: pd.DataFrame) -> str:
    """Each word of a column's name has a line, so that the table fits a terminal."""
    names = [name.split("_") for name in rows]
    depth = max(map(len, names))
    head = zip(*([""] * (depth - len(words)) + words for words in names), strict=True)
    cells = [*head, *(list(map(_cell, row)) for row in rows.itertuples(index=False))]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)).rstrip() for row in cells)


def _cell(value: Any) -> str:
    if pd.isna(value):
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:z.3f}" if isinstance(value, float) else str(value)
