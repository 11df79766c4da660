"""A profile's own steps as JEDI's filters, which pass over a missing value as the steps do."""

from collections.abc import Mapping
from math import isfinite
from typing import Any

from qccore.systems.ufo.document import Word, within
from qccore.systems.ufo.sources import canonical
from qccore.systems.ufo.spaces import Space
from qccore.systems.ufo.variables import split
from qccore.systems.ufo.wording import listed

Named = dict[str, Any]
_BY_CHANNEL = (
    *("brightness_temperature", "departure", "absolute_departure", "bias_correction"),
    "skin_jacobian",
)
_COMMON = {"latitude": "MetaData/latitude", "satellite": "MetaData/satelliteIdentifier"}
_NAMES = {
    "amv": _COMMON
    | {
        "producer": "MetaData/dataProviderOrigin",
        "method": "MetaData/windComputationMethod",
        "gsi_type": "ObsType/windEastward",
        "pressure": "MetaData/pressure",
        "speed": "ObsFunction/Velocity",
        "qi1": "MetaData/qiWithForecast",
        "qi2": "MetaData/qiWithoutForecast",
        "rff": "MetaData/qiRecursiveFilterFunction",
    },
    "radiance": _COMMON
    | {
        "solar_zenith": "MetaData/solarZenithAngle",
        "scan_position": "MetaData/sensorScanPosition",
        "detector": "MetaData/fieldOfViewNumber",
        "surface_height": "GeoVaLs/geopotential_height_at_surface",
        "sea_fraction": "GeoVaLs/water_area_fraction",
        "brightness_temperature": "ObsValue/brightnessTemperature",
        "bias_correction": "ObsBiasData/brightnessTemperature",
        "skin_jacobian": "ObsDiag/brightness_temperature_jacobian_skin_temperature_at_surface",
    },
}


class NoPlace(Exception):
    """Says why a step cannot be written as a filter."""


def as_filter(step: Mapping[str, Any], space: Space) -> Named | None:
    """A step as the options of a filter; None if it selects nothing of this space."""
    where, own = dict(step.get("where", {})), space.channels
    if space.kind == "radiance":
        for name, known in zip(("instrument", "satellite"), space.sensor, strict=True):
            if name in where and (known or name == "instrument"):
                if not known:
                    raise NoPlace("the space's name gives no instrument")
                if known not in where.pop(name):
                    return None
        if "channel" in where:
            wanted = where.pop("channel")
            if not (own := tuple(n for n in space.channels or sorted(wanted) if n in wanted)):
                return None
        if some := [name for name in where if name in _BY_CHANNEL]:
            raise NoPlace(f"JEDI's `where` cannot select by {some[0]} channel by channel")
    among = set(own)
    ends = ([n for n in own if n + side not in among] for side in (-1, 1))
    channels = {"channels": listed(zip(*ends, strict=True), "-")} if own else {}
    found: Named = {"filter": "Bounds Check" if "quantity" in step else "Perform Action"}
    if channels:
        found["filter variables"] = [{"name": "brightnessTemperature", **channels}]
    if where:
        found["where"] = [_clause(name, wanted, space) for name, wanted in where.items()]
    if name := step.get("quantity", ""):
        found["test variables"] = [_variable(name, space, channels)]
        found |= _limits(name, step.get("min"), step.get("max"))
        found["treat missing as out of bounds"] = False
    actions: dict[str, Named] = {
        "reject": {"name": "reject"},
        "monitor": {"name": "passivate"},
        "inflate": {"name": "inflate error", "inflation factor": step.get("factor")},
    }
    return found | {"action": actions[step["action"]]}


def _limits(name: str, low: float | None, high: float | None) -> Named:
    ends = {"minvalue": low, "maxvalue": high}.items()
    scale = 100 if name == "pressure" else 1
    return {end: round(n * scale, 9) for end, n in ends if n is not None and isfinite(n)}


def _clause(name: str, wanted: Any, space: Space) -> Named:
    clause = {"variable": _variable(name, space, {})}
    if name in ("satellite", "producer", "method", "gsi_type"):
        return clause | {"is_in": ", ".join(map(str, wanted))}
    return clause | _limits(name, *wanted) | {"value": "is_valid"}


def _sum(terms: list[Named], channels: Named, **options: Any) -> Named:
    spelt = {name.replace("_", " "): value for name, value in options.items()}
    return {"name": "ObsFunction/Arithmetic", **channels, "options": {"variables": terms, **spelt}}


def _variable(name: str, space: Space, channels: Named) -> Named:
    channels = channels if name in _BY_CHANNEL else {}

    def departure(of: str) -> Named:
        terms = [{"name": f"{group}/{of}", **channels} for group in ("ObsValue", "HofX")]
        return _sum(terms, channels, coefs=[1, -1])

    if name in _NAMES[space.kind]:
        return {"name": _as_spelt(space, _NAMES[space.kind][name]), **channels}
    if name == "zenith":
        names = ["MetaData/sensorZenithAngle", "MetaData/satelliteZenithAngle"]
        angle = _as_spelt(space, *(reversed(names) if space.kind == "amv" else names))
        return _sum([{"name": angle}], {}, absolute_value=[True])
    if name == "longitude":  # From -180 to 180, whichever way the file has it.
        turned = _sum([{"name": "MetaData/longitude"}], {}, intercept=540)
        return _sum([turned, turned], {}, coefs=[1, -1], truncate=[0, 360], intercept=-180)
    if name == "speed_departure":
        speeds = [
            {"name": "ObsFunction/Velocity", "options": {"type": t}} for t in ("ObsValue", "HofX")
        ]
        return _sum(speeds, {}, coefs=[1, -1])
    if name == "departure" and space.kind == "amv":
        components = [departure("windEastward"), departure("windNorthward")]
        return _sum(components, {}, exponents=[2, 2], total_exponent=0.5)
    if name in ("departure", "absolute_departure"):
        signed = departure("brightnessTemperature")
        return signed if name == "departure" else _sum([signed], channels, absolute_value=[True])
    raise NoPlace(f"JEDI has no variable for {name}")


def _as_spelt(space: Space, *names: str) -> str:
    """One of some names: in the spelling that the space's filters already use, else the first."""
    wanted = {(split(name)[0], canonical(split(name)[1])) for name in names}
    used = (node for _, node in within(space.node) if isinstance(node, Word))
    own = (str(one) for one in used if (split(one)[0], canonical(split(one)[1])) in wanted)
    return next(own, names[0])
