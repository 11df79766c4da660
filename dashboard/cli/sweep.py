"""`satqc sweep`: one setting's effect over many cycles."""

import argparse
import math
import textwrap
from contextlib import ExitStack
from typing import Any

from dashboard.cli.common import Status, add_cluster_options, profile_from, show_progress
from dashboard.cli.reading import Reading, add_reading_options, show
from qccore.cycles import span
from qccore.errors import SatqcError
from qccore.profile.types import to_text
from qccore.tuning.cluster import connect
from qccore.tuning.curve import Curve, Paired, Row, curve, curves, fullest_stream
from qccore.tuning.decoding import decode_on
from qccore.tuning.export import setting_title, with_unit
from qccore.tuning.figures import Figures
from qccore.tuning.local import default_workers, local_cluster
from qccore.tuning.sweep import Sample, sweep
from qccore.tuning.sweep_plan import SweepPlan, plan

_MAX_WORKERS = 256


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "sweep",
        metavar="KEY=V1,V2,...",
        help="a setting and its values, as in amv.max_zenith=55,60,65 or amv.max_zenith=55:75:5",
    )
    add_reading_options(parser)
    add_cluster_options(parser, "for 2 cycles up")


def main(arguments: argparse.Namespace) -> Status:
    """Sweep each dataset that the setting concerns, and print a curve for each series."""
    key, equals, values = arguments.sweep.partition("=")
    if not equals:
        raise SatqcError(f"{key}: write KEY=V1,V2,... first, as in amv.max_zenith=55,60,65")
    if not 0 <= (arguments.workers or 0) <= _MAX_WORKERS:
        raise SatqcError(f"--workers {arguments.workers} is outside 0 to {_MAX_WORKERS}")
    wanted, reading = plan(key, values, profile_from(arguments)), Reading(arguments)
    samples: list[Sample] = []
    with reading.until_stopped():
        samples = _sweep(arguments, wanted, reading)
    series = curves(samples, wanted)
    if arguments.json:
        total = curve(fullest_stream(samples), wanted) if samples else None
        datasets = [_dataset_json(each) for each in series]
        reading.print_json({**_total_json(total, wanted), "datasets": datasets}, allow_nan=False)
    elif series:
        show("\n\n".join(_text(each, wanted) for each in series))
    return reading.status(bool(samples))


def _sweep(arguments: argparse.Namespace, wanted: SweepPlan, reading: Reading) -> list[Sample]:
    with ExitStack() as stack:
        cluster = None
        if arguments.scheduler is not None:
            cluster = stack.enter_context(connect(arguments.scheduler))
            decode_on(cluster, arguments.files, wanted.reference, show_progress)
        index = reading.scan()
        entries = [entry for entry in index.entries if wanted.concerns(entry.key)]
        workers = arguments.workers
        if workers is None and not cluster and len({entry.key.cycle for entry in entries}) > 1:
            workers = default_workers(len(entries))
        if workers and entries:
            cluster = stack.enter_context(local_cluster(min(workers, len(entries)), show_progress))
        samples, problems = sweep(entries, wanted, cluster, show_progress)
    for problem in problems:
        reading.report(problem)
    if index.entries and not samples and not problems:
        held = ", ".join(dict.fromkeys(entry.key.title for entry in index.entries))
        raise SatqcError(f"{wanted.key} does not apply to what these files hold: {held}")
    if not index.entries and not reading.problems:
        reading.report(index.why_empty())
    return samples


def _total_json(total: Curve | None, wanted: SweepPlan) -> dict[str, Any]:
    return {
        "key": wanted.key,
        "reference": wanted.reference_value,
        "stream": total.datasets[0].stream if total else None,
        "simulated": bool(total and total.datasets[0].simulated),
        "at_most": bool(total and total.at_most),
        "values": [_row_json(row) for row in total.rows] if total else [],
    }


def _dataset_json(series: Curve) -> dict[str, Any]:
    key = series.datasets[0]
    own = {"instrument": key.instrument, "satellite": key.satellite, "resolution": key.resolution}
    return {
        "kind": key.kind,
        **(own if key.kind == "radiance" else {}),
        "stream": key.stream,
        "simulated": key.simulated,
        "input": series.input,
        "background": series.background or None,
        "unit": series.unit or None,
        "at_most": series.at_most,
        "values": [_row_json(row) for row in series.rows],
        "notices": series.notices,
    }


def _row_json(row: Row) -> dict[str, Any]:
    changes = {"kept": row.kept_change, "rms": row.rms_change}
    return {
        "value": row.value,
        **_figures_json(row.kept),
        "gained": _figures_json(row.gained, "count"),
        "lost": _figures_json(row.lost, "count"),
        "change": {
            name: {part: _finite(getattr(change, part)) for part in ("mean", "spread", "margin")}
            | {"significant": change.is_clear}
            for name, change in changes.items()
        },
        "cycles": {cycle: _figures_json(kept) for cycle, kept in row.cycles.items()},
    }


def _figures_json(figures: Figures, count: str = "kept") -> dict[str, Any]:
    return {count: figures.number, "bias": _finite(figures.bias), "rms": _finite(figures.rms)}


def _finite(number: float) -> float | None:
    return number if math.isfinite(number) else None


def _text(series: Curve, wanted: SweepPlan) -> str:
    key, cycles = series.datasets[0], series.cycles
    source = ", ".join([key.stream, *(["simulated data"] if key.simulated else [])])
    several = len(cycles) > 1
    header = ["value", "kept", "gained" + " at most" * series.at_most, "lost", "change a cycle"]
    header += ["spread"] * several
    rows = [
        [
            to_text(row.value),
            *(f"{part.number:,}" for part in (row.kept, row.gained, row.lost)),
            *_change(row.kept_change, 0, several),
        ]
        for row in series.rows
    ]
    notes = ["These data have no background, so there are no O−B statistics."]
    if series.background:
        header += ["bias", "RMS", "change in RMS", *["spread"] * several]
        header += ["RMS of gained", "RMS of lost"]
        for cells, row in zip(rows, series.rows, strict=True):
            cells += [_decimal(row.kept.bias), _decimal(row.kept.rms)]
            cells += _change(row.rms_change, 3, several)
            cells += [_decimal(row.gained.rms), _decimal(row.lost.rms)]
        notes = [f"Bias and RMS are of O−B, in {series.unit}, against {series.background}."]
    if several:
        notes.append(
            "A change is the mean over cycles, and its spread the standard deviation between them. "
            "From five cycles on, ± gives its noise (95%, allowing for autocorrelation), and * "
            "marks a change beyond that as significant."
        )
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    title = setting_title(wanted.key, wanted.reference)
    reference = with_unit(wanted.key, wanted.reference_value, wanted.reference)
    lines = [
        f"{key.title} ({source}): {series.input:,} in {span(cycles)}",
        f"{title} ({wanted.key}), against the profile's {reference}",
        "",
        *("  ".join(map(str.rjust, cells, widths)).rstrip() for cells in (header, *rows)),
        "",
        *(textwrap.fill(note, 100) for note in (*notes, *series.notices)),
    ]
    return "\n".join(lines)


def _decimal(number: float, decimals: int = 3) -> str:
    return f"{number:,.{decimals}f}" if math.isfinite(number) else "-"


def _change(change: Paired, decimals: int, several: bool) -> list[str]:
    """The cell of a change and, over several cycles, that of its spread."""
    noise = f" ± {_decimal(change.noise, decimals)}" if math.isfinite(change.noise) else ""
    text = f"{change.mean:+z,.{decimals}f}{noise}{'*' if change.is_clear else ' '}"
    spread = [_decimal(change.spread, decimals)] * several
    return [text if math.isfinite(change.mean) else "-", *spread]
