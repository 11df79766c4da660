"""`python -m benchmarks.alert_trials SEED...`: how often faults, and quiet cycles, raise an alert.

Each seed is a run of 200 cycles, recorded and judged by the product's own history and boards. From
the 25th cycle on, every fourth or fifth has one fault. The tallies come from `synthetic.SOURCES`
or, with `--chain`, from the simulator's observations through the real checks.

A fault counts only if, in its own cycle, an alert of a fitting topic names the right satellite and
exactly the right channel. The other cycles from the 13th on are quiet. The manual's columns are the
seeds 101 to 108; `201 202 --chain small`; and `101 102 103 --scatter 2`.

The model has ten wind satellites, two CrIS of 431 channels, an AMSU-A and a sounder. Counts have a
daily cycle of ±20% and scatter by 4–5%, speed bias by 0.1 m/s and a channel's bias by 0.03 K. The
simulator has 13 wind satellites, two CrIS, an AMSU-A and four sounders. Its polar samples are too
small to show a 30% drop, so no fault is aimed at them, but their false alerts count.
"""

import argparse
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.synthetic import SOURCES, Fault, Source, cycle_at, datasets, fill
from qccore import Profile, run
from qccore.monitor.board import Board
from qccore.monitor.duty import Duty
from qccore.simulate import demo, incidents, spectrum

KINDS = ("outage", "30% drop", "wind bias jump", "channel bias jump", "dead channel")
QUIET = "quiet cycle"
WIND_JUMP, CHANNEL_JUMP = 1.0, 0.5  # m/s, K
_FIRST_JUDGED, _FIRST_FAULT = 12, 24

Plan = dict[int, tuple[str, Source, Fault]]


def plan(seed: int, cycles: int, followed: Sequence[Source]) -> Plan:
    """The faults of a run by cycle's index: the kind, the source and the fault itself."""
    rng, planned = np.random.default_rng(seed), {}
    for number in range((cycles - _FIRST_FAULT) * 2 // 9):
        kind = KINDS[number % len(KINDS)]
        wanted = "amv" if "wind" in kind else "radiance" if "channel" in kind else None
        sources = [source for source in followed if wanted in (None, source.kind)]
        source, sign = sources[rng.integers(len(sources))], rng.choice([-1, 1])
        channel = (int(rng.choice(source.parts)),)
        faults = (
            Fault(lost=1),
            Fault(lost=0.3),
            Fault(bias=sign * WIND_JUMP),
            Fault(bias=sign * CHANNEL_JUMP, parts=channel),
            Fault(dead=True, parts=channel),
        )
        planned[_FIRST_FAULT + number * 9 // 2] = kind, source, faults[KINDS.index(kind)]
    return planned


def is_found(board: Board, source: Source, fault: Fault) -> bool:
    """Whether an alert of a fitting topic names the source and exactly the faulty channel."""
    # A channel's bias can push it out through the gross check, and a passive one is never kept.
    topics = {"bias"} if fault.bias else set() if fault.dead else {"received"}
    topics = (
        {"absent"} if fault.lost == 1 else topics | ({"kept", "reason"} if fault.parts else set())
    )
    return any(
        (subject := alert.subject) is not None
        and (subject.kind, subject.instrument) == (source.kind, source.instrument)
        and (subject.satellite, alert.channels) == (source.satellite, fault.parts)
        and alert.finding.topic in topics
        for alert in board.alerts
    )


def record_model(duty: Duty, seed: int, cycles: int, scatter: float = 1) -> Plan:
    """Record a run of the statistical model."""
    planned = plan(seed, cycles, SOURCES)
    faults = {(index, source): fault for index, (_, source, fault) in planned.items()}
    fill(duty.history(), datasets(SOURCES, cycles, seed, faults, scatter))
    return planned


def record_chain(duty: Duty, seed: int, cycles: int, size: str) -> Plan:
    """Record a run of the simulator. Small polar samples, of some 30 winds, get no faults."""
    channels = tuple(spectrum.channels().channel.tolist())
    followed = [
        replace(source, parts=channels) if source.instrument == "cris" else source
        for source in SOURCES
        if size == "full" or not (source.kind == "amv" and source.polar)
    ]
    planned = plan(seed, cycles, followed)
    for index in range(cycles):
        befalls = [_incident(*planned[index][1:])] if index in planned else []
        for entry in demo.cycle_entries(cycle_at(index), size, seed, befalls, 1, demo.SOUNDERS):
            observations = entry.load()
            duty.record(entry, observations, run(observations))
    return planned


def _incident(source: Source, fault: Fault) -> incidents.Incident:
    if fault.lost:
        return incidents.Outage(source.satellite, fault.lost)
    if fault.dead:
        return incidents.DeadChannel(source.satellite, fault.parts[0])
    if fault.parts:
        return incidents.ChannelBias(source.satellite, fault.parts[0], fault.parts[0], fault.bias)
    return incidents.SpeedBias(source.satellite, fault.bias)


def outcomes(duty: Duty, planned: Plan, cycles: int) -> Iterator[tuple[str, bool, Board]]:
    """For each cycle that has a history: its kind of fault or QUIET, and whether it was raised."""
    duty.board()  # Judges the whole run in one pass.
    for index in range(_FIRST_JUDGED, cycles):
        board = duty.board(cycle_at(index), columns=1)
        if index in planned:
            kind, source, fault = planned[index]
            yield kind, is_found(board, source, fault), board
        else:
            yield QUIET, bool(board.alerts), board


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs="+", type=int, metavar="SEED")
    parser.add_argument("--cycles", type=int, default=200)
    parser.add_argument("--scatter", type=float, default=1, help="multiplies the model's weather")
    parser.add_argument("--chain", choices=("small", "full"), help="the simulator's size")
    parser.add_argument("--errors", action="store_true", help="list the misses and false alerts")
    given, tried, raised = parser.parse_args(), Counter(), Counter()
    for seed in given.seeds:
        with tempfile.TemporaryDirectory() as folder:
            duty = Duty(Path(folder), Profile(), simulated=True)
            if given.chain:
                planned = record_chain(duty, seed, given.cycles, given.chain)
            else:
                planned = record_model(duty, seed, given.cycles, given.scatter)
            for kind, alerted, board in outcomes(duty, planned, given.cycles):
                tried[kind] += 1
                raised[kind] += alerted
                if given.errors and alerted == (kind == QUIET):
                    faults = [
                        (s.satellite, f)
                        for n, (_, s, f) in planned.items()
                        if cycle_at(n) == board.cycle
                    ]
                    said = [alert.finding.message for alert in board.alerts]
                    print(seed, board.cycle, kind, *faults, said)
    print("| case | tried | raised | share |\n|---|---|---|---|")
    for kind in filter(tried.get, (*KINDS, QUIET)):
        print(f"| {kind} | {tried[kind]} | {raised[kind]} | {raised[kind] / tried[kind]:.1%} |")


if __name__ == "__main__":
    main()
