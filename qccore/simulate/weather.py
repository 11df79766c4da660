"""The weather systems of a moment: jets, storms and the tropical convergence zone."""

from typing import NamedTuple

import numpy as np

from qccore.simulate.common import random_stream


class Jet(NamedTuple):
    """A jet stream, at each longitude."""

    lat: np.ndarray
    slope: np.ndarray
    """Northward over eastward distance along its axis."""
    speed: np.ndarray
    """m/s"""
    width: float
    """Degrees of latitude."""
    polar: bool
    """A polar-front jet reaches the ground; a subtropical one does not."""


class Storm(NamedTuple):
    """A cyclone."""

    lat: float
    lon: float
    radius: float
    """Of the strongest wind, in degrees of arc."""
    speed: float
    """The strongest wind, m/s."""
    maturity: float
    """0 at birth and 1 at its end."""
    tropical: bool


def season(hours: float) -> float:
    """1 in the depth of the northern summer, −1 in that of the northern winter."""
    return float(-np.cos(2 * np.pi * (hours / 24 - 25) / 365.25))


def convergence_latitude(lon: np.ndarray, hours: float) -> np.ndarray:
    """The intertropical convergence zone, which follows the sun most over land and warm seas."""
    places = (-180, -140, -90, -60, -25, 25, 70, 120, 160, 180)
    mean = np.interp(lon, places, (5, 7, 7, 1, 5, 0, 1, 2, 3, 5))
    swing = np.interp(lon, places, (3, 2, 3, 8, 4, 11, 11, 12, 8, 3))
    return (mean + swing * season(hours)).astype(np.float32)


def jets(lon: np.ndarray, hours: float, seed: int) -> list[Jet]:
    """Each hemisphere's two jets, which meander with Rossby waves and are strongest in winter."""
    turn, found = np.radians(lon.astype(float)), []
    for side in (1, -1):
        winter = -side * season(hours)
        for polar, home, swing, speed in ((True, 52, 4.2, 40), (False, 31, 1.9, 34)):
            random = random_stream("jet", seed, side, polar)
            number = np.arange(3, 9)[:, None]
            start, beat = random.uniform(0, 2 * np.pi, (2, number.size, 1))
            # Short waves travel east, and the longest hardly move.
            phase = number * (turn - np.radians(1.6 * (number - 2.5)) * hours / 24) + start
            size = swing * (0.7 + 0.3 * np.sin(beat + hours / (20 * number))) * (4 / number) ** 0.7
            lat = side * (home - 2.5 * winter) + np.sum(size * np.sin(phase), axis=0)
            slope = np.radians(np.sum(size * number * np.cos(phase), axis=0))
            slope /= np.cos(np.radians(lat))
            # The subtropical jets peak off Japan and Australia; streaks run along the polar ones.
            peak = np.cos(3 * turn - hours / 30 + beat[0]) if polar else np.cos(turn - 2.5)
            along = (speed + (5 if polar else 13) * winter) * (1 + 0.3 * peak)
            lat, slope, along = np.array([lat, slope, along], np.float32)
            found.append(Jet(lat, slope, along, 7.5 if polar else 6.5, polar))
    return found


def storms(hours: float, seed: int) -> list[Storm]:
    """The cyclones alive at a time. Each is born, travels, deepens and fills."""
    found = []
    for side in (1, -1):
        for belt, lat, interval in (("middle", 40, 16), ("polar", 66, 48)):
            for number, age in _alive(hours, interval, 144):
                random = random_stream("storm", seed, side, belt, number)
                home = 137.5 * number + random.uniform(-20, 20)  # the golden angle spreads them
                found.append(
                    Storm(
                        side * (lat + random.uniform(-5, 6) + 17 * age),
                        home + random.uniform(55, 80) * age,
                        random.uniform(4, 6) + 2 * age,
                        random.uniform(14, 24) * float(np.sin(np.pi * age)),
                        age,
                        tropical=False,
                    )
                )
    for number, age in _alive(hours, 96, 240):
        random = random_stream("storm", seed, "tropical", number)
        side = 1 if season(96 * number) > 0 else -1
        home = ((-45, 150, -108) if side > 0 else (80, 178, 112))[number % 3]
        # It drifts west in the trades, then curves toward the pole.
        found.append(
            Storm(
                side * (random.uniform(10, 14) + 16 * age**2),
                home + random.uniform(-5, 5) - 45 * age + 25 * age**2,
                2.0,
                random.uniform(25, 40) * float(np.sin(np.pi * age)),
                age,
                tropical=True,
            )
        )
    return found


def _alive(hours: float, interval: int, life: int) -> list[tuple[int, float]]:
    """The number and relative age of each living storm, if one is born every `interval` hours."""
    newest = int(hours // interval)
    ages = (
        (n, (hours - n * interval) / life) for n in range(newest - life // interval, newest + 1)
    )
    return [(number, age) for number, age in ages if age < 1]
