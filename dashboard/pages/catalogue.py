"""The pages by their names in the URL, in the header's order."""

from dashboard.pages import (
    files,
    flags,
    onboarding,
    overview,
    radiances,
    soundings,
    statistics,
    tuning,
    winds,
)

PAGES = {
    "overview": overview.PAGE,
    "winds": winds.PAGE,
    "radiances": radiances.PAGE,
    "flags": flags.PAGE,
    "soundings": soundings.PAGE,
    "statistics": statistics.PAGE,
    "tuning": tuning.PAGE,
    "onboarding": onboarding.PAGE,
    "files": files.PAGE,
}
