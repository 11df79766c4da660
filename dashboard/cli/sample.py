"""`satqc sample`: write simulated cycles as netCDF files."""

import argparse
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import xarray as xr

from dashboard.cli.common import Status, show_progress
from qccore import satellites
from qccore.cycles import SYNOPTIC_HOURS, cycle_label, cycle_name, cycle_time, shift_cycle
from qccore.errors import SatqcError
from qccore.lazy import NETCDF_LOCK, open_netcdf
from qccore.monitor.schedule import utc_now
from qccore.observations import Entry
from qccore.results import write_observations
from qccore.simulate import decided, demo, experiment, incidents, model_background
from qccore.simulate.common import SIZES
from qccore.simulate.incidents import Incident
from qccore.simulate.platforms import EARLIEST, wind_platforms
from qccore.simulate.retrievals import sounding_sectors
from qccore.storage import atomic_write

KINDS = ("winds", "cris", "amsua", "soundings", "background")
MAX_CYCLES = 10_000
DEFAULT_END = "2016030312"
INCIDENTS: dict[str, tuple[Callable[..., Incident], tuple[str, ...]]] = {
    "outage": (incidents.Outage, KINDS),
    "drop": (partial(incidents.Outage, lost=0.4), KINDS),
    "quality": (incidents.QualityCollapse, ("winds",)),
    "bias": (incidents.SpeedBias, ("winds",)),
    "height": (incidents.HeightError, ("winds",)),
    "swap": (incidents.SwappedComponents, ("winds",)),
    "drift": (partial(incidents.ChannelDrift, first=714, last=1578, per_day=1), ("cris",)),
    "dead": (partial(incidents.DeadChannel, channel=7), ("amsua",)),
}
"""Each incident, and the kinds of file in which it shows."""
_STORED = "gsi-winds"
_MARK = "satqc_sample"  # an attribute that holds the name under which this command wrote the file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the options of `satqc sample`."""
    parser.add_argument("folder", type=Path, metavar="DIR", help="where to write; made if need be")
    parser.add_argument(
        "--size",
        choices=SIZES,
        default="small",
        help="about 25,000 winds a cycle (small, the default) or 1.6 million (full)",
    )
    parser.add_argument(
        "--cycles",
        type=_cycle_count,
        default=1,
        metavar="N",
        help="how many 6-hourly cycles, ending at --end (default: 1)",
    )
    parser.add_argument(
        "--end",
        metavar="YYYYMMDDHH",
        help=f"the last cycle, or now, with that date's satellites (default: {DEFAULT_END})",
    )
    parser.add_argument(
        "--incident",
        action="append",
        default=[],
        metavar="KIND:SATELLITE[:FROM[:TO]]",
        help=f"a fault in the last cycle, or from one cycle to another: {', '.join(INCIDENTS)}",
    )
    parser.add_argument(
        "--seed", type=int, default=0, help="another number gives other weather (default: 0)"
    )
    parser.add_argument(
        "--kinds",
        type=_kinds,
        default=("winds",),
        metavar="KIND,...",
        help=f"any of {', '.join(KINDS)}, or all (default: winds)",
    )
    parser.add_argument(
        "--experiment",
        action="store_true",
        help="write a second run on the same observations, whose background is better aloft",
    )
    parser.add_argument(
        "--stored",
        action="store_true",
        help="also write a few winds with GSI's kind of stored decisions, and their convinfo",
    )


def main(arguments: argparse.Namespace) -> Status:
    """Write the files, and print their paths."""
    folder, cycles = arguments.folder, _cycles(arguments)
    faults = [_incident(text, cycles, arguments) for text in arguments.incident]
    planned = {
        folder / f"{cycle}_{kind}{detail}_simulated.nc": make
        for cycle in cycles
        for kind, detail, make in _makers(cycle, faults, arguments)
        if kind in (*arguments.kinds, _STORED)
    }
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise SatqcError(f"{folder}: cannot be used as a folder: {cause}") from error
    convinfo = folder / decided.CONVINFO.name
    for path in [*planned, *[convinfo] * arguments.stored]:
        if not _replaceable(path):
            raise SatqcError(
                f"{path}: satqc sample did not make this file, and will not replace it. "
                "Nothing was written: move the file, or choose another folder"
            )
    for done, (path, make) in enumerate(planned.items()):
        show_progress(done, len(planned), f"Simulating {path.name}")
        _write(make().assign_attrs({_MARK: path.name}), path)
        show_progress(1, 1, "")
        print(path)
    if arguments.stored:
        with atomic_write(convinfo) as hidden:
            hidden.write_bytes(decided.CONVINFO.read_bytes())
        print(convinfo)
    return Status.DONE


def _cycles(arguments: argparse.Namespace) -> list[str]:
    end = arguments.end or DEFAULT_END
    if end.lower() == "now":
        end = cycle_name(utc_now())
        end = shift_cycle(end, -(int(end[8:]) % SYNOPTIC_HOURS))
    cycles = demo.cycles(arguments.cycles, end)
    if cycles[0] < EARLIEST:
        raise SatqcError(f"--end {end}: no satellite is simulated before {cycle_label(EARLIEST)}")
    return cycles


def _incident(text: str, cycles: list[str], arguments: argparse.Namespace) -> Incident:
    """An incident that will show in the files."""
    kind, name, start, end, *_ = (*(word.strip() for word in text.split(":")), "", "", "")
    if kind.lower() not in INCIDENTS or text.count(":") not in (1, 2, 3):
        form = f"KIND:SATELLITE[:FROM[:TO]], where KIND is one of {', '.join(INCIDENTS)}"
        raise SatqcError(f"--incident {text}: write {form}")
    (make, kinds), start, end = INCIDENTS[kind.lower()], start or cycles[-1], end or cycles[-1]
    during = [c for c in cycles if cycle_time(start) <= cycle_time(c) <= cycle_time(end)]
    if not during:
        raise SatqcError(f"--incident {text}: the cycles are {cycles[0]} to {cycles[-1]}")
    senders = {
        number
        for kind in set(kinds) & set(arguments.kinds)
        for number in _senders(kind, during[0], arguments)
    }
    if not senders:
        raise SatqcError(f"--incident {text}: it shows only with --kinds {kinds[0]}")
    if (satellite := satellites.identify(name)) not in senders:
        known = ", ".join(sorted(map(satellites.name, senders)))
        raise SatqcError(f"--incident {text}: at {during[0]} it can befall {known}")
    return make(satellite, start=start, end=end)


def _senders(kind: str, cycle: str, arguments: argparse.Namespace) -> Iterable[int]:
    if kind in ("winds", "soundings"):
        return wind_platforms(cycle) if kind == "winds" else sounding_sectors(cycle)
    return [e.key.satellite for e in _entries(cycle, [], arguments) if e.key.instrument == kind]


def _entries(cycle: str, faults: list[Incident], arguments: argparse.Namespace) -> list[Entry]:
    # With no date given there are two CrIS to compare, though NOAA-20 flew only from 2017.
    sounders = () if arguments.end else demo.SOUNDERS
    return demo.cycle_entries(cycle, arguments.size, arguments.seed, faults, sounders=sounders)


def _makers(
    cycle: str, faults: list[Incident], arguments: argparse.Namespace
) -> Iterator[tuple[str, str, Callable[[], xr.Dataset]]]:
    """Each file of a cycle: its kind, what else its name needs, and how to make its content."""
    for entry in _entries(cycle, faults, arguments):
        key = entry.key
        if arguments.experiment and key.kind != "sounding":
            entry = replace(entry, load=partial(experiment.rerun, entry.load, arguments.seed))
        if key.kind == "radiance":
            yield key.instrument, f"_{satellites.name(key.satellite).lower()}", entry.load
        else:
            yield key.title.lower(), "", entry.load
    if arguments.stored:
        seed = arguments.seed
        yield _STORED, "", partial(decided.decided_winds, cycle, seed=seed, incidents=faults)
    step = 2.5 if arguments.size == "small" else 1.0
    yield "background", "", partial(model_background, cycle, seed=arguments.seed, step=step)


def _write(dataset: xr.Dataset, path: Path) -> None:
    if "kind" in dataset.attrs:
        write_observations(dataset, path)
    else:
        with atomic_write(path) as hidden, NETCDF_LOCK:
            dataset.to_netcdf(hidden.absolute(), engine="netcdf4")


def _replaceable(path: Path) -> bool:
    """Whether the name is free, or holds a sample: not a link, another's file, or a QC result."""
    try:
        if path.is_symlink() or not path.is_file():
            return not (path.is_symlink() or path.exists())
        if path.name == decided.CONVINFO.name:
            return path.read_bytes() == decided.CONVINFO.read_bytes()
        with open_netcdf(path) as file:
            return str(getattr(file, _MARK, "")) == path.name and "reason" not in file.variables
    except OSError:
        return False


def _cycle_count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= MAX_CYCLES:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 to {MAX_CYCLES:,}")
    return int(text)


def _kinds(text: str) -> tuple[str, ...]:
    kinds = tuple(word.strip().lower().replace("-", "") for word in text.split(","))
    for kind in kinds:
        if kind not in (*KINDS, "all"):
            raise argparse.ArgumentTypeError(f"{kind!r} is not one of {', '.join(KINDS)}, or all")
    return KINDS if "all" in kinds else kinds
