"""What each colour means, everywhere. The named ones are mid-tones that read on both themes.

The categories are from Okabe and Ito's and from Paul Tol's colour-blind-safe sets.
"""

from collections.abc import Sequence
from contextvars import ContextVar
from functools import cache
from zlib import crc32

import numpy as np

from qccore import satellites
from qccore.chains import all_chains
from qccore.engine.steps import Chain
from qccore.profile import Profile

KEPT = "#1f6fe0"
REJECTED = "#a9a398"
BASELINE = "#8a93a0"
WHAT_IF = "#e69f00"
GAINED = "#009e73"
LOST = "#d55e00"
ANALYSIS = "#aa4499"
INK = "#77808c"
"""Limits and labels."""
DARK = ContextVar("dark", default=False)
"""Whether this thread draws for the dark theme."""

CATEGORIES = (
    "#e69f00", "#009e73", "#cc6677", "#56b4e9", "#aa4499", "#999933",
    "#d55e00", "#7766cc", "#44aa99", "#ddcc77", "#a0522d", "#ee99aa",
)  # fmt: skip
_STAGES = (
    "#968f8066",
    "#d55e00cc",
    "#e6b45cbb",
    "#aa4499cc",
    "#66b39fbb",
    "#999933bb",
    "#cc6677bb",
)
_REASONS = (
    "#777777", "#555f6b", "#009e73", "#ee99aa", "#a5d8a8", "#c2bcb0", "#882255", "#f0cf78",
    "#a6761d", "#88ccee", "#d55e00", "#cc6677", "#a0522d", "#999933", "#7766cc", "#aa4499",
    "#44aa99", "#5e8fa8", "#117733", "#ff7f50", "#c9a0dc", "#b8d000",
)  # fmt: skip
_FEW_REASONS = ("#555f6b", LOST, "#aa4499", WHAT_IF)
"""For a short chain, whose rare rejects must stand out from the kept."""
_FAMILIES = {
    "goes": "#e8710a", "meteosat": "#009e73", "msg": "#009e73", "mtsat": "#aa4499",
    "himawari": "#aa4499", "metop": "#56b4e9", "noaa": "#c2b030", "npp": "#7766cc",
    "terra": "#a0522d", "aqua": "#ee6688",
}  # fmt: skip


def reason_colour(reason: str) -> str:
    """A reason's colour, the same on every page. A profile's own step gets one by its name."""
    shipped, spare = _shipped_colours()
    if reason not in shipped and (number := reason.rpartition("_")[2]).isdecimal():
        return _REASONS[int(number) * 5 % len(_REASONS)]  # Neighbouring filters lie far apart.
    return shipped.get(reason) or spare[crc32(reason.encode()) % len(spare)]


@cache
def _shipped_colours() -> tuple[dict[str, str], Sequence[str]]:
    """Each reason takes the first colour that none beside it in a chain has. Also those left.

    Where colours run out, those of the first profile's chains are the last to be shared.
    """
    profiles = Profile(), Profile.load("gsi"), Profile.load("stored")
    systems = [[chain.reasons for chain in all_chains(profile)] for profile in profiles]
    colours = {"kept": KEPT}
    for reasons in (reasons for chains in systems for reasons in chains):
        few = len(reasons) <= len(_FEW_REASONS) + 1
        offered: Sequence[str] = _FEW_REASONS if few else _REASONS
        if reasons not in systems[0]:  # A centre's first reason is its commonest, and so is muted.
            offered = (_REASONS[5], *_REASONS[10:], *_REASONS[:10])
        for name in (name for name in reasons if name not in colours):
            taken = [[colours.get(n) for c in chains if name in c for n in c] for chains in systems]
            colours[name] = min(offered, key=lambda colour: [own.count(colour) for own in taken])
    return colours, [colour for colour in _REASONS if colour not in colours.values()] or _REASONS


def stage_colour(chain: Chain, stage: str) -> str:
    """The muted colour of what a stage rejects."""
    colours = [*dict.fromkeys((*_STAGES, *(f"{colour}bb" for colour in reversed(_REASONS))))]
    return colours[chain.stages.index(stage) % len(colours)]


def satellite_colour(satellite: int) -> str:
    """A satellite's colour, the same in any company: its family's hue, in a shade of its own."""
    hue = _FAMILIES.get(satellites.lookup(satellite).family)
    if hue is None:
        return CATEGORIES[satellite % len(CATEGORIES)]
    # Successive satellites, which fly together, get shades that lie far apart.
    return _ramp("#000000", hue, "#ffffff")[(135, 200, 90, 185, 150)[satellite % 5]]


def sequential() -> tuple[str, ...]:
    """255 colours for a quantity from little to much, which stands out most from the page."""
    stops = ("#f3e79b", "#7ccba2", "#2a9fb0", "#2f62b5", "#6a2c91")
    return _ramp(*(reversed(stops) if DARK.get() else stops))


def diverging() -> tuple[str, ...]:
    """255 colours for a quantity about zero: blue below, red above."""
    if DARK.get():
        return _ramp("#8cc8ff", "#3c7fc0", "#454a52", "#c0603c", "#ffa07a")
    return _ramp("#2166ac", "#74add1", "#d9d6cf", "#f4a063", "#b2182b")


def coast_colour() -> str:
    """The coastlines' colour, which must show over rejected observations."""
    return "#b4bdca" if DARK.get() else "#626b78"


def text_colour() -> str:
    """The colour that stands out most, for a mark on top of others."""
    return "#e4e9f0" if DARK.get() else "#1b2430"


def rgba(colour: str) -> tuple[int, ...]:
    """The four bytes of "#rrggbb" or "#rrggbbaa"."""
    return tuple(bytes.fromhex(f"{colour[1:]}ff"[:8]))


@cache
def _ramp(*stops: str) -> tuple[str, ...]:
    at = np.linspace(0, len(stops) - 1, 255)
    channels = [np.interp(at, range(len(stops)), c) for c in zip(*map(rgba, stops), strict=True)]
    return tuple("#" + bytes(colour[:3]).hex() for colour in np.round(channels).T.astype(np.uint8))
