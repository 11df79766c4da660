"""The limits of the alerts."""

from functools import partial
from typing import Any

from qccore import satellites
from qccore.profile import Choice, Integer, ListOf, Number, Record, Setting, Text
from qccore.profile.types import Fields

LIMITED_MEASURES = ("received", "kept", "kept_percent", "bias", "spread", "bias_correction")


class _Satellite:
    def parse(self, value: Any) -> int:
        if (number := satellites.identify(str(value))) is None:
            raise ValueError(f"{str(value)[:80]!r} is not {self.describe()}")
        return number

    def describe(self) -> str:
        return "a satellite's name or WMO id"


class _Instrument(Text):
    def parse(self, value: Any) -> str:
        from qccore.instruments import identify

        text = super().parse(value)
        return identify(text) or text.lower()


class _FixedLimit(Record):
    def parse(self, value: Any) -> Fields:
        limit = super().parse(value)
        if "min" not in limit and "max" not in limit:
            raise ValueError("give min, max or both")
        if "min" in limit and "max" in limit and limit["min"] > limit["max"]:
            raise ValueError("min is above max")
        if "method" in limit and ("channels" in limit or "instrument" in limit):
            raise ValueError("a method is for winds, an instrument and channels for radiances")
        return limit


_per_satellite = partial(Setting, per_satellite=True)
WINDOW_DAYS = Setting(
    "monitor.window_days",
    "Baseline",
    "A cycle is compared with the same hour of this many days before it",
    Integer(3, 60),
    20,
    "days",
)
MIN_CYCLES = Setting(
    "monitor.min_cycles",
    "Least history",
    "With fewer earlier cycles at the same hour, the status is no history",
    Integer(3, 60),
    3,
    "cycles",
)
CUTOFF_MAIN = Setting(
    "monitor.cutoff_hours_00_12",
    "Cut-off at 00 and 12 UTC",
    "Until this long after the cycle, missing data make it incomplete and are no outage",
    Number(0, 48, 0.5),
    9,
    "h",
)
CUTOFF_OTHER = Setting(
    "monitor.cutoff_hours_other",
    "Cut-off at other hours",
    "The same for 06 and 18 UTC, and for any other hour",
    Number(0, 48, 0.5),
    6,
    "h",
)
FORECAST_HOURS = Setting(
    "monitor.forecast_hours",
    "Forecast run",
    "When the forecast starts: late data are allowed no grace that would run past it",
    Number(0, 24, 0.5),
    3,
    "h",
)
GRACE_MINUTES = _per_satellite(
    "monitor.grace_minutes",
    "Grace for late data",
    "How much later than on a slow day data may arrive without a warning",
    Number(0, 360, 5),
    20,
    "min",
)
DROP_PERCENT = _per_satellite(
    "monitor.drop_percent",
    "Least drop",
    "A smaller fall in the received or kept count raises nothing",
    Number(0, 100),
    15,
    "%",
)
ALARM_PERCENT = _per_satellite(
    "monitor.alarm_percent",
    "Drop for an alarm",
    "A count this far below the usual is an alarm or, before the cut-off, late",
    Number(5, 100),
    50,
    "%",
)
RISE_PERCENT = _per_satellite(
    "monitor.rise_percent",
    "Least rise",
    "A smaller rise in the received or kept count raises nothing",
    Number(0, 1000, 5),
    60,
    "%",
)
COUNT_SPREADS = _per_satellite(
    "monitor.count_spreads",
    "Unusual count",
    "How far below the usual a satellite's count must lie, in its own standard deviations",
    Number(1, 8, 0.1),
    3,
    "σ",
)
SHIFT_SPREADS = _per_satellite(
    "monitor.shift_spreads",
    "Unusual shift",
    "The same for any other change; it is widened for the number of channels or methods",
    Number(1, 8, 0.1),
    4,
    "σ",
)
SHARE_POINTS = _per_satellite(
    "monitor.share_points",
    "Least shift in a reason",
    "A smaller change in the share that one check rejects raises nothing",
    Number(0, 100),
    8,
    "points",
)
WIND_BIAS = _per_satellite(
    "monitor.wind_bias",
    "Least shift in speed bias",
    "A smaller change in the winds' mean O−B speed raises nothing",
    Number(0, 20, 0.1),
    0.5,
    "m/s",
)
RADIANCE_BIAS = _per_satellite(
    "monitor.radiance_bias",
    "Least shift in radiance bias",
    "A smaller change in a channel's mean O−B or mean bias correction raises nothing",
    Number(0, 20, 0.01),
    0.1,
    "K",
)
SPREAD_PERCENT = _per_satellite(
    "monitor.spread_percent",
    "Least change in spread",
    "A smaller change in the spread of O−B raises nothing",
    Number(0, 1000),
    20,
    "%",
)
EMPTY_PERCENT = _per_satellite(
    "monitor.empty_percent",
    "Least empty share",
    "A region or time slot gone empty must usually hold this share of the satellite's data",
    Number(0.1, 100),
    5,
    "%",
)
MIN_COUNT = _per_satellite(
    "monitor.min_count",
    "Least sample",
    "A count or statistic that rests on fewer observations is not compared",
    Integer(1, 1_000_000),
    10,
)
FIXED_LIMITS = Setting(
    "monitor.limits",
    "Fixed limits",
    "Bounds on a measure that hold whatever the history, to catch slow drift",
    ListOf(
        _FixedLimit(
            {
                "measure": Choice(LIMITED_MEASURES),
                "min": Number(-1e9, 1e9),
                "max": Number(-1e9, 1e9),
                "kind": Choice(("amv", "radiance", "sounding")),
                "satellite": _Satellite(),
                "instrument": _Instrument(),
                "channels": ListOf(Integer(1, 100_000), 2, 2, ascending=True),
                "method": Integer(0, 127),
                "level": Choice(("warning", "alarm")),
            },
            required=("measure",),
        ),
        longest=1000,
    ),
    (),
)

SETTINGS = tuple(value for value in list(globals().values()) if isinstance(value, Setting))
