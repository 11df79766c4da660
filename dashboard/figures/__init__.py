"""The figures of the Statistics page and of its report, as HoloViews objects.

`read_period` reads the files once. Each other function draws from that, and takes any of `select`,
`satellite`, `method`, `region`, `layer`, `nwp_saf`, `channel` and `channels` to narrow it. The
names in `__all__` are public; submodules are internal.
"""

from numbers import Real
from typing import Any

from dashboard.figures import departures, errors, runs
from dashboard.figures.chosen import NAMES, Chosen, Selection
from qccore.errors import SatqcError
from qccore.notebook import Paths, answered, named
from qccore.periods.asking import Asking, title
from qccore.periods.gathering import Where
from qccore.periods.keys import LAYERS, REGIONS, SELECTIONS
from qccore.periods.period import Period, Question
from qccore.profile import Profile
from qccore.text import in_words

__all__ = [
    "against_time",
    "assigned_and_diagnosed",
    "breakdown",
    "change_in_counts",
    "change_in_fit",
    "correlations",
    "normalised_departures",
    "on_map",
    "predictor_terms",
    "read_period",
    "section",
    "speeds",
    "time_series",
    "used_by_one",
    "vector_differences",
]
_NARROWING = {
    "amv": ["select", "region", "satellite", "method", "layer", "nwp_saf"],
    "radiance": ["select", "region", "channel", "channels"],
}
_MEASURES = ("mean", "rms", "std", "count")
_BREAKDOWNS = {
    "amv": ("level", "latitude", "quality"),
    "radiance": ("channel", "scan_position", "detector", "latitude"),
}


def read_period(
    *paths: Paths,
    experiment: Paths | None = None,
    data: str = "",
    profile: Profile | None = None,
    start: str | None = None,
    end: str | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
) -> Period:
    """The sums behind the figures of one run or, given an `experiment`, of what both keep.

    Where the files hold several datasets, `data` has words of one's title: "winds", "CrIS NOAA-20".
    """
    question = Question(None, "kept" if experiment else "all", survey=True)
    asking = Asking(question, start, end, profile, where=Where(scheduler, workers), data=data)
    control = named(*paths)
    found = answered(
        asking,
        lambda: (
            asking.comparison(control, named(experiment))
            if experiment
            else asking.statistics(control)
        ),
    ).series
    if len(found) > 1:
        raise SatqcError(f"choose with data=: the files hold {in_words([title(p) for p in found])}")
    return found[0]


def time_series(period: Period, statistic: str = "mean", **only: Any) -> Any:
    """The mean, rms, std or count in each cycle, O−B beside O−A."""
    chosen = _chosen(period, only)
    return departures.along(chosen, "cycle", _among(statistic, _MEASURES)).holoviews()


def breakdown(period: Period, by: str, statistic: str = "mean", **only: Any) -> Any:
    """The same by latitude, and by level or quality, or by channel, scan_position or detector."""
    _among(by, _BREAKDOWNS[period.dataset.kind])
    key = "zone" if by == "latitude" and period.dataset.kind == "radiance" else by
    return departures.along(_chosen(period, only), key, _among(statistic, _MEASURES)).holoviews()


def against_time(
    period: Period, statistic: str = "mean", latitude: bool = False, **only: Any
) -> Any:
    """A statistic by time and level or channel, or by time and latitude."""
    return departures.against_time(
        _chosen(period, only, statistic), statistic, latitude
    ).holoviews()


def section(period: Period, statistic: str = "mean", **only: Any) -> Any:
    """A statistic of winds by latitude and pressure."""
    return departures.section(_chosen(period, only, statistic, "amv"), statistic).holoviews()


def on_map(period: Period, statistic: str = "mean", **only: Any) -> Any:
    """A statistic in boxes on the map."""
    return departures.boxes(_chosen(period, only, statistic), statistic).holoviews()


def vector_differences(period: Period, **only: Any) -> Any:
    """The mean of observed minus background wind, as arrows."""
    return departures.arrows(_chosen(period, only, kind="amv")).holoviews()


def speeds(period: Period, **only: Any) -> Any:
    """The density of observed against background speed."""
    return departures.speeds(_chosen(period, only, kind="amv")).holoviews()


def predictor_terms(period: Period, **only: Any) -> Any:
    """Each predictor's part in the radiances' bias correction, over time."""
    return departures.predictors(_chosen(period, only, kind="radiance")).holoviews()


def assigned_and_diagnosed(period: Period, **only: Any) -> Any:
    """The assigned and the diagnosed error, by level or channel."""
    return errors.assigned_and_diagnosed(_chosen(period, only)).holoviews()


def normalised_departures(period: Period, **only: Any) -> Any:
    """The histogram of O−B over the assigned error, against a Gaussian."""
    return errors.normalised(_chosen(period, only)).holoviews()


def correlations(period: Period, **only: Any) -> Any:
    """The correlations between the channels' errors."""
    return errors.correlations(_chosen(period, only, kind="radiance")).holoviews()


def change_in_fit(period: Period, analysis: bool = False, **only: Any) -> Any:
    """Of two runs: the change in the RMS of O−B or O−A by level or channel, with its interval."""
    return runs.change_in_fit(_chosen(period, only, two=True), analysis).holoviews()


def change_in_counts(period: Period, **only: Any) -> Any:
    """Of two runs: how many observations each alone uses, by level or channel."""
    return runs.change_in_counts(_chosen(period, only, two=True)).holoviews()


def used_by_one(period: Period, **only: Any) -> Any:
    """Of two runs: a map of what only one of them uses."""
    return runs.used_by_one(_chosen(period, only, two=True)).holoviews()


def _chosen(
    period: Period, only: dict[str, Any], statistic: str = "mean", kind: str = "", two: bool = False
) -> Chosen:
    if not isinstance(period, Period):
        raise TypeError("a figure takes a period, as from read_period(*paths)")
    if two != bool(period.experiment):
        raise SatqcError(f"this figure needs read_period with{'' if two else 'out'} experiment=")
    if kind not in ("", period.dataset.kind):
        raise SatqcError(f"this figure is not one of {title(period)}")
    _among(statistic, NAMES[period.dataset.kind])
    for name in only:
        if name not in (known := _NARROWING[period.dataset.kind]):
            raise SatqcError(
                f"{title(period)} cannot be narrowed by {name}: only by {in_words(known)}"
            )
    for name in ("satellite", "method", "channel"):
        if not isinstance(only.get(name), Real | None):
            raise SatqcError(f"give the {name} by its number, not as {only[name]!r}")
    if two and only.get("select", "kept") != "kept":
        raise SatqcError(
            "the figures of two runs are of what is kept: qccore.compare takes select="
        )
    for name, words in (("select", SELECTIONS), ("region", REGIONS), ("layer", LAYERS)):
        if only.get(name) is not None:
            _among(only[name], words)
    return Chosen(period, Selection(**only))


def _among(word: str, known: Any) -> str:
    if word not in known:
        raise SatqcError(f"{word!r} is not {in_words(list(known), 'or')}")
    return word
