"""`satqc inspect`: say what files hold, and which checks can run on them."""

import argparse
from dataclasses import asdict
from typing import Any

from dashboard.cli.common import Status
from dashboard.cli.reading import Reading, add_reading_options, show
from qccore.cycles import cycle_label
from qccore.loading.index import FileReport
from qccore.loading.inventory import Field, Inventory, describe
from qccore.observations import KIND_NOUNS
from qccore.profile import Profile
from qccore.text import counted

add_arguments = add_reading_options


def main(arguments: argparse.Namespace) -> Status:
    """Describe each file, any JEDI configuration, and then each dataset that the files form."""
    reading, datasets, files, spaces = Reading(arguments), [], [], []
    with reading.until_stopped():
        named = [path for path in arguments.files if path.suffix in (".yaml", ".yml", ".j2")]
        if len(named) == 1 and not arguments.profile:
            arguments.profile = named[0]
        index = reading.scan(settings_suffice=bool(named))
        files = [report for report in index.reports if report.format]
        if files and not arguments.json:
            show("\n".join(map(_file_text, files)))
        others = (Profile.load(path) for path in named if path != arguments.profile)
        for profile in (one for one in (index.options.profile, *others) if one.system == "ufo"):
            from qccore.systems.ufo.outline import outline

            spaces += outline(profile)
        if spaces and not arguments.json:
            show("\n".join(map(_space_text, spaces)))
        for entry in index.entries:
            with reading.skipping(entry):
                inventory = describe(entry.load(), index.options.profile)
                datasets.append(_dataset_json(inventory, entry.files))
                if not arguments.json:
                    show(f"\n{_dataset_text(inventory)}")
    if arguments.json:
        listed = [_file_json(report) for report in files]
        outlined = {"spaces": spaces} if spaces else {}
        reading.print_json({"files": listed, **outlined, "datasets": datasets})
    return reading.status(bool(datasets or spaces))


def _space_text(space: dict[str, Any]) -> str:
    heading, filters = f"Observation space {space['name']}", space["filters"]
    said = f"{space['supported']} of {counted(len(filters), 'filter')} supported"
    lines = ["", heading, "=" * len(heading)]
    lines += [said if space["kind"] else "Not satellite winds or radiances: it is passed over."]
    for one in filters:
        lines.append(f"{one['number']:>3}  line {one['line']:<5} {one['filter']}: {one['title']}")
        lines += [f"{'':16}settings: {', '.join(one['settings'])}"] * bool(one["settings"])
        lines += [f"{'':16}NOT SUPPORTED, {why}" for why in one["unsupported"]]
    return "\n".join(lines)


def _file_json(report: FileReport) -> dict[str, Any]:
    count = sum(count for _, count in report.datasets)
    return {
        "file": str(report.path),
        "format": report.format,
        "count": count,
        "notes": report.notes,
    }


def _dataset_json(inventory: Inventory, files: tuple[str, ...]) -> dict[str, Any]:
    plain = asdict(inventory)
    key = plain.pop("key")
    if key["kind"] != "radiance":
        key = {name: key[name] for name in ("cycle", "kind", "stream", "simulated")}
    return {**key, "files": files, **plain}


def _file_text(report: FileReport) -> str:
    lines = [f"{report.path}: {report.format}, {counted(report.size, 'byte')}"]
    lines += [
        f"  {key.title}, {cycle_label(key.cycle)}: {count:,}" for key, count in report.datasets
    ]
    return "\n".join([*lines, *(f"  Note: {note}" for note in report.notes)])


def _dataset_text(inventory: Inventory) -> str:
    key, sizes = inventory.key, inventory.sizes
    label = ", SIMULATED DATA" if key.simulated else ""
    heading = f"{key.title}, {cycle_label(key.cycle)} ({key.stream}{label})"
    holds = counted(inventory.count, "level" if key.kind == "sounding" else KIND_NOUNS[key.kind])
    if key.kind == "radiance":
        holds += f" in {counted(sizes['fov'], 'view')} × {counted(sizes['channel'], 'channel')}"
    span = f"{inventory.first_time} to {inventory.last_time}" if inventory.first_time else "none"
    senders = ", ".join(f"{s.name} ({s.id}): {s.count:,}" for s in inventory.satellites)
    runnable = ", ".join(check.name for check in inventory.checks if check.can_run)
    width = max(len(name) for name in ("field", *(field.name for field in inventory.fields)))
    columns = _row(width, "field", "unit", "minimum", "maximum", "mean", "missing")
    return "\n".join(
        [
            heading,
            "=" * len(heading),
            f"Holds: {holds}",
            f"Times: {span}",
            f"Satellites: {senders or 'none'}",
            "",
            columns if inventory.count else "No field has a value.",
            *(_field_text(field, width) for field in inventory.fields if inventory.count),
            "",
            f"Checks that can run: {runnable or 'none'}",
            *(f"Cannot run {c.name}: {c.why_not}" for c in inventory.checks if not c.can_run),
            *(f"Note: {notice}" for notice in inventory.notices),
        ]
    )


def _field_text(field: Field, width: int) -> str:
    figures = ("" if x is None else f"{x:.6g}" for x in (field.minimum, field.maximum, field.mean))
    missing = "<0.1%" if 0 < field.missing < 0.001 else f"{field.missing:.1%}"
    row = _row(width, field.name, field.unit, *figures, missing)
    return row + ("  (of a sample of the views)" if field.sampled else "")


def _row(width: int, name: str, unit: str, *figures: str) -> str:
    return f"{name:<{width}}  {unit:<8}" + "".join(f"{figure:>13}" for figure in figures)
