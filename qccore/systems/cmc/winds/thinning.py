"""Final thinning in space and time, and the status `monitored`."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from qccore.engine.conditions import Comparison, Rule, Satellite
from qccore.engine.quantities import Inputs, quantity
from qccore.engine.running import passing
from qccore.engine.steps import Action, Index, Remark, Step
from qccore.profile import Choice, Integer, ListOf, Number, Origin, Profile, Setting
from qccore.systems.cmc.winds.departure import STAGE
from qccore.systems.cmc.winds.first_thinning import satellite_at
from qccore.systems.cmc.winds.quality import indicator
from qccore.winds import boxes, distance, priority
from qccore.winds import quantities as wind
from qccore.winds.satellites import STATUS, polar

METHOD = Setting(
    "amv.thinning.method",
    "Thin by",
    "boxes: all satellites together, on a grid; distance: each alone, as MIDAS does",
    Choice(("boxes", "distance")),
    "boxes",
    origin=Origin.CMC,
)
_for_boxes = partial(Setting, origin=Origin.CMC, only_if=(METHOD, "boxes"))
_for_distance = partial(Setting, origin=Origin.MIDAS, only_if=(METHOD, "distance"))
BOX = _for_boxes(
    "amv.thinning.box_degrees",
    "Geostationary box",
    "One geostationary wind is kept in each box, layer and time slot",
    Number(0.1, 30, 0.05),
    1.5,
    "°",
    often_tuned=True,
)
POLAR_BOX = _for_boxes(
    "amv.thinning.polar_box_km",
    "Polar box",
    "One polar wind is kept in each box, layer and time slot",
    Number(10, 3000, 10),
    180,
    "km",
)
STEP = Setting(
    "amv.thinning.step_minutes",
    "Time step",
    "The length of a time slot",
    Number(1, 720),
    15,
    "min",
    Origin.CMC,
)
DISTANCE = _for_distance(
    "amv.thinning.distance_km",
    "Distance",
    "In thinning by distance, a wind nearer than this to a kept one is thinned",
    Number(0, 3000, 10),
    200,
    "km",
    often_tuned=True,
)
SLOTS_APART = _for_distance(
    "amv.thinning.slots_apart",
    "Slots apart",
    "In thinning by distance, winds this many slots apart or more do not compete",
    Integer(1, 100),
    6,
    "slots",
)
MIN_INDICATOR = _for_distance(
    "amv.thinning.min_indicator",
    "Indicator must exceed",
    "In thinning by distance, a wind with this indicator or less, or none, is thinned",
    Number(0, 100),
    10,
    "%",
)
LAYERS = Setting(
    "amv.thinning.layers",
    "Layers",
    "Each wind belongs to the layer that is nearest in log pressure",
    ListOf(Number(1, 1100), 1, boxes.MOST_LAYERS),
    (1000, 925, 850, 700, 500, 400, 300, 250, 200, 150, 100),
    "hPa",
    Origin.CMC,
)


def _levels(data: Inputs) -> tuple[float, ...]:
    return tuple(sorted(set(data[LAYERS])))


def _microseconds(data: Inputs) -> int:
    return round(data[STEP] * 60e6)


def _pools(data: Inputs, profile: Profile) -> tuple[boxes.Pool, ...]:
    """Active satellites of one orbit are thinned together, and each monitored one alone."""
    present = data.of_profile(data.kind.satellites).values()
    return tuple(boxes.Pool(polar(s), s.id if s.status == "monitored" else -2) for s in present)


@quantity()
def _ranking(data: Inputs) -> np.ndarray:
    keys = (wind.real(data, data[one]) for one in (indicator, wind.speed, wind.direction))
    return priority.ranking(data[wind.places], *keys)


@quantity()
def _layer(data: Inputs) -> np.ndarray:
    return priority.layers(data[wind.places].pressure, _levels(data))


@quantity(keep=3)
def queue(data: Inputs) -> boxes.Queue | distance.Queue:
    """The winds in the order in which thinning takes them."""
    ranked = data[wind.places], data[_ranking], data[_layer]
    if data[METHOD] == "distance":
        return distance.queue(*ranked, wind.real(data, data[indicator]), _microseconds(data))
    return boxes.queue(*ranked, data.of_profile(_pools), _microseconds(data))


def _thinner(data: Inputs) -> boxes.Boxes | distance.Distance:
    if data[METHOD] == "distance":
        least = float(data[indicator].dtype.type(data[MIN_INDICATOR]))
        return distance.Distance(data[queue], data[DISTANCE], data[SLOTS_APART], least)
    grids = boxes.geostationary_grid(data[BOX]), boxes.polar_grid(data[POLAR_BOX])
    return boxes.Boxes(data[queue], *grids)


def _survived(data: Inputs, candidates: np.ndarray) -> np.ndarray:
    survived = np.zeros(data.shape, bool)
    survived[_thinner(data).survivors(candidates)] = True
    return survived


def _first_in_its_place(data: Inputs) -> Iterator[Comparison]:
    candidates = data[passing]
    yield Comparison("Thinning", "", None, "", None, ~_survived(data, candidates), candidates)


def _explain(data: Inputs, at: Index) -> Remark:
    if data[METHOD] == "distance":
        limit = (
            f"indicator over {data[MIN_INDICATOR]:g}, and no kept wind within "
            f"{data[DISTANCE]:g} km and fewer than {data[SLOTS_APART]} slots"
        )
    elif polar(satellite_at(data, at)):
        limit = f"first in its {data[POLAR_BOX]:g} km box"
    else:
        limit = f"first in its {data[BOX]:g}° box"
    if np.isnan(data[wind.pressure][at] + data[wind.minutes][at]):
        return Remark("absent", limit)
    places, rival = data[wind.places], None
    slot = priority.slots(places.times[places.time_index[at]], _microseconds(data))[0]
    value = f"slot {slot}, layer {_levels(data)[data[_layer][at]]:g} hPa"
    if data[passing][at] and not (survived := _survived(data, data[passing]))[at]:
        rival = _thinner(data).displacer(at[0], survived)
    return Remark(value if rival is None else f"{value}, taken by wind {rival + 1:,}", limit, rival)


def _explain_status(data: Inputs, at: Index) -> Remark:
    satellite = satellite_at(data, at)
    return Remark(f"{satellite.name} is {satellite.status}", "not monitored")


STEPS = (
    Step(
        "thinning",
        "Thinning",
        STAGE,
        "a better wind already stands for its place, layer and time",
        Rule(_first_in_its_place),
        also=(BOX, POLAR_BOX, STEP, METHOD, DISTANCE, SLOTS_APART, MIN_INDICATOR, LAYERS),
        flag_bits=(11,),
        explain=_explain,
    ),
    Step(
        "monitored",
        "Monitored satellite",
        STAGE,
        "its satellite is only monitored",
        Satellite(lambda satellite: satellite.status != "monitored"),
        action=Action.MONITOR,
        also=(STATUS,),
        flag_bits=(11,),
        explain=_explain_status,
    ),
)
