"""Each wind's quality indicator, and the threshold that it must reach."""

import numpy as np

from qccore.engine.describing import value_at, with_unit
from qccore.engine.masks import both
from qccore.engine.quantities import Inputs, Mask, quantity
from qccore.engine.steps import Index, Remark
from qccore.kernels import kernel
from qccore.profile import Profile
from qccore.systems.cmc.winds import first_thinning_settings as limit
from qccore.systems.cmc.winds.selection_rules import RULES, deciding_rule
from qccore.winds import quantities as wind
from qccore.winds.satellites import Member, members, polar

_FOR_QI = (limit.QI, limit.HIMAWARI_QI, limit.POLAR_QUALITY)
_BANDS = (limit.RFF_HIGH, limit.RFF_MIDDLE, limit.RFF_LOW)
SETTINGS = (
    *(*_FOR_QI, *_BANDS, limit.RFF_TROPICS, limit.THRESHOLD),
    *(limit.TROPICS, limit.HIGH_LEVELS, limit.MIDDLE_LEVELS),
)


def _uses_rff(satellite: Member) -> bool:
    return polar(satellite) or satellite.value(limit.RFF_HIGH) is not None


@quantity()
def by_rff(data: Inputs) -> Mask:
    """Whether the wind's indicator is its RFF and not its QI."""
    return both(dict(data.groups(_uses_rff)).get(True, False), data.known(wind.rff))


@quantity("Quality indicator", "%", requires=("qi1|qi2|rff",), span=(0, 101, 1))
def indicator(data: Inputs) -> np.ndarray:
    return np.where(data[by_rff], data[wind.rff], data[wind.qi])


def thresholds(satellite: Member) -> tuple[float, ...]:
    """The threshold for QI, then those for RFF by level band: extratropical, and tropical."""
    if (flat := satellite[limit.THRESHOLD]) is not None:
        return (flat,) * 7
    qi = satellite.value(*_FOR_QI)
    rff = [satellite.value(band, otherwise=qi) for band in _BANDS]
    more = satellite.value(limit.RFF_TROPICS, otherwise=0)
    return qi, *rff, *(round(least + more, 9) for least in rff)


def _table(data: Inputs, profile: Profile) -> np.ndarray:
    rows = [(*thresholds(s), np.nan) for s in members(profile, wind.columns(data).satellites)]
    return np.array(rows).reshape(-1)


@quantity()
def _entry(data: Inputs) -> np.ndarray:
    """Each wind's place in `_table`. One judged by its RFF needs a level and a latitude."""
    p, lat = data[wind.pressure], np.abs(data[wind.latitude])
    high, middle = (np.asarray(data[s], p.dtype) for s in (limit.HIGH_LEVELS, limit.MIDDLE_LEVELS))
    tropics = np.asarray(data[limit.TROPICS], lat.dtype)
    column = np.uint8(1) + (p > high) + ((p > high) & (p > middle)) + np.uint8(3) * (lat <= tropics)
    column |= np.uint8(7) * np.isnan(p + lat)
    return data[wind.satellite_index].astype(np.uint32) * 8 + column * np.uint8(data[by_rff])


@quantity("Threshold", "%")
def threshold(data: Inputs) -> np.ndarray:
    """A selection rule's, else the table's."""
    held = data[indicator].dtype
    least = np.empty(data.shape, np.promote_types(held, np.float32))
    _look_up(data.of_profile(_table).astype(held).astype(least.dtype), data[_entry], least)
    if any("quality" in rule for rule in data[RULES]):
        ruled = np.array([np.nan, *(rule.get("quality", np.nan) for rule in data[RULES])], held)
        _overrule(ruled.astype(least.dtype), data[deciding_rule], least)
    return least


@kernel
def _look_up(table: np.ndarray, entry: np.ndarray, found: np.ndarray) -> None:
    for i in range(entry.size):
        found[i] = table[entry[i]]


@kernel
def _overrule(table: np.ndarray, entry: np.ndarray, found: np.ndarray) -> None:
    for i in range(entry.size):
        was, ruled = found[i], table[entry[i]]
        found[i] = was if np.isnan(ruled) else ruled


def explain(data: Inputs, at: Index) -> Remark:
    """One wind's indicator and threshold."""
    value = f"{'RFF' if value_at(data, by_rff, at) else 'QI'} {with_unit(data[indicator][at], '%')}"
    if np.isnan(least := data[threshold][at]):
        return Remark(value, "depends on the level and latitude")
    number = value_at(data, deciding_rule, at)
    source = f", by rule {number}" if number and "quality" in data[RULES][number - 1] else ""
    return Remark(value, f"at least {with_unit(least, '%')}{source}")


def limits(satellite: Member) -> dict[str, float]:
    """A satellite's thresholds by label."""
    if satellite[limit.THRESHOLD] is not None:
        return {"Threshold": satellite[limit.THRESHOLD]}
    own = {s.label: satellite[s] for s in (*_FOR_QI, *_BANDS) if satellite.value(s) is not None}
    if satellite.value(limit.RFF_TROPICS) is not None:
        tropical = zip(_BANDS, thresholds(satellite)[4:], strict=True)
        own |= {f"{band.label}, tropics": least for band, least in tropical}
    return own
