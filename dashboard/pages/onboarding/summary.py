"""The page's sentences and headline numbers."""

from typing import Any

from markupsafe import Markup

from dashboard.frame import links
from dashboard.frame.context import DrawContext
from dashboard.pages.onboarding.tables import level_mark
from dashboard.pages.onboarding.wording import no_reference, period, volume_advice
from dashboard.ui.controls import controls, link, text_box
from dashboard.ui.displays import note, number, tile, tiles
from dashboard.ui.markup import join, tag
from qccore.onboarding.assessment import assess
from qccore.onboarding.pooling import Study
from qccore.onboarding.study_setup import StudySetup
from qccore.onboarding.wind_study import WindStudy

_VIEWS = {
    "Decoding": "inventory",
    "Departures": "departures",
    "Heights": "departures",
    "Volume": "volume",
    "Activation": "activation",
}


def findings(study: Study, setup: StudySetup, *remarks: Any) -> Markup:
    """The answer, with each finding leading to its evidence."""
    found = assess(study, setup)
    lines = [
        (level_mark(f.level), link(f.topic, {"view": _VIEWS[f.topic]}), tag("span", f.text))
        for f in found.findings
    ]
    alone = lines and setup.reference is not None and not study.reference
    return join(
        tag("p", found.headline, cls=f"onboarding-answer is-{found.level}", data_figure="answer"),
        remarks,
        tag("p", no_reference(setup), cls="warning") if alone else None,
        tag("div", lines, cls="onboarding-findings"),
    )


def basis(ctx: DrawContext, study: Study, setup: StudySetup) -> Markup:
    """What the answer rests on."""
    beside = f"Beside {setup.names[1]}; " if study.reference else ""
    sample = len(study.cycles) == 1 and "One cycle is a small sample. "
    shown = study.newcomer and link("See its observations", _observations(ctx, setup))
    return tag("p", f"{beside}{period(study.cycles)}. ", sample, shown, cls="hint")


def matching(study: WindStudy, setup: StudySetup, is_pooling: bool) -> Markup:
    """The two volumes, the threshold that matches them, and the button that applies it."""
    own, other, match = study.newcomer, study.reference, study.match
    assert own is not None
    each = " a cycle" if len(study.cycles) > 1 else ""
    threshold = setup.profile[setup.threshold_key]

    def count(label: str, value: float, name: str) -> Markup:
        return tile(label, number(round(value)), f"winds{each}", name=name)

    numbers = tiles(
        count(f"{setup.names[0]} passes now", own.passing.number / len(own.cycles), "passing"),
        other
        and count(f"{setup.names[1]} passes", other.passing.number / len(other.cycles), "target"),
        match and tile("Closest threshold", f"{match.threshold:g}", "%", name="threshold"),
        match and count("At that threshold", match.passing, "matched"),
    )
    apply = match and link(
        "Match the volume",
        {setup.threshold_key: match.threshold},
        "button primary",
        disabled=threshold == match.threshold or is_pooling,
    )
    box = text_box(
        "Quality threshold (%)", setup.threshold_key, threshold, 7, placeholder="not set"
    )
    advice = tag("span", volume_advice(study, setup))
    return join(numbers, tag("div", note(controls(apply, box, advice)), cls="onboarding-match"))


def effect(ctx: DrawContext, study: Study, setup: StudySetup) -> Markup:
    """What activation adds and displaces."""
    own, behind = study.newcomer, _observations(ctx, setup)
    assert own is not None
    # A count is a link only where the other page would show just those observations.
    same = own.cycles == [ctx.cycle]
    kept = (
        behind | {"reason": "kept"} if same and setup.status(setup.newcomer) == "active" else None
    )
    total = number(sum(own.reasons.values()))
    received = tile("Received", total, changes=behind if same else None, name="received")
    added = tile("Added", number(own.reasons["kept"]), changes=kept, name="added")
    if not isinstance(study, WindStudy) or study.activation is None:
        return tiles(received, added, tile("Displaced", 0, "radiances are not thinned here"))
    whole = study.activation.whole
    freed = whole.gained.number - own.reasons["kept"]
    net = whole.after.number - whole.before.number
    return tiles(
        received,
        added,
        tile(
            "Lost by other satellites",
            number(whole.lost.number),
            f"they also gain {number(freed)}" if freed else None,
            name="displaced",
        ),
        tile(
            "Kept in all, with it",
            number(whole.after.number),
            f"{'+' * (net >= 0)}{number(net)}",
            name="kept",
        ),
    )


def _observations(ctx: DrawContext, setup: StudySetup) -> dict[str, Any]:
    """The changes that lead to the newcomer's observations and its own thresholds."""
    own = {"satellite": setup.newcomer, "scope": setup.newcomer} if setup.kind == "amv" else {}
    return links.dataset(ctx.entry.key, **own)
