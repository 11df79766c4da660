"""The page's controls: whom to study, and the changes to the what-if that onboarding makes."""

from typing import Any

from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.pages.onboarding.study_request import range_of, requested, wind_sources
from dashboard.ui.controls import button, controls, link, select, text_box
from dashboard.ui.displays import bullets, heading
from dashboard.ui.markup import join, tag
from qccore import satellites
from qccore.cycles import cycle_label, cycle_time
from qccore.onboarding.study_setup import StudySetup, same_instrument, wind_counts
from qccore.tuning.export import describe_changes
from qccore.winds.satellites import FAMILY, LONGITUDE, NAME, ORBIT, geostationary, member

_MOST_LISTED = 400
_STATUSES = {"monitored": "Monitor", "active": "Activate", "blocked": "Block"}


def pickers(ctx: DrawContext) -> Markup | None:
    """The newcomer, the reference, the range of cycles, and the exports."""
    if ctx.found is None:
        return None
    setup, key = requested(ctx).setup, ctx.entry.key
    steps = range_of(ctx, _MOST_LISTED)
    starts = [next(filter(None, step)).key.cycle for step in reversed(steps)]
    ranges = {n: f"{n} cycles, from {cycle_label(start)}" for n, start in enumerate(starts, 1)}
    if key.kind == "amv":
        whom = _wind_pickers(ctx, setup)
    else:
        here = [e.key for e in ctx.entries if (e.key.kind, e.key.cycle) == (key.kind, key.cycle)]
        others = [entry.key.satellite for entry in same_instrument(key, ctx.entries)]
        whom = join(
            select("Newcomer", "data", {k.series: k.title for k in here}, key.series),
            _reference(setup, others),
        )
    exports = tag(
        "span",
        button("Export profile", "export_profile"),
        button("Export report", "export_report"),
        cls="controls onboarding-exports",
    )
    pooled = min(ctx["cycles"], max(len(steps), 1)) if len(steps) < _MOST_LISTED else ctx["cycles"]
    return join(whom, select("Pool", "cycles", ranges | {1: "this cycle alone"}, pooled), exports)


def _wind_pickers(ctx: DrawContext, setup: StudySetup) -> Markup:
    sources, source = wind_sources(ctx), requested(ctx).source or ctx.entry
    present = sorted({*wind_counts(ctx.observations), setup.newcomer})
    others = sorted(wind_counts(ctx.open(source)))
    if ctx["cycles"] > 1:
        # A predecessor may have stopped since the range began.
        others += [s for s in satellites.catalogue() if setup.status(s, baseline=True) == "active"]
    streams = {name: entry.key.stream for name, entry in sources.items()}
    return join(
        select("Newcomer", "newcomer", {s: _label(setup, s) for s in present}, setup.newcomer),
        _reference(setup, [s for s in others if s != setup.newcomer]),
        select("in", "reference_data", streams, source.key.series) if len(streams) > 1 else None,
    )


def _reference(setup: StudySetup, offered: list[int]) -> Markup:
    if setup.reference is None and not offered:
        return tag("span", "No other satellite to compare with", cls="hint")
    ids = dict.fromkeys([*offered, setup.reference])
    names = {s: "none" if s is None else _label(setup, s) for s in ids}
    return select("Reference", "reference", names, setup.reference)


def _label(setup: StudySetup, satellite: int) -> str:
    status = setup.status(satellite)
    return setup.name(satellite) + ("" if status == "active" else f" ({status})")


def status_change(setup: StudySetup, satellite: int, status: str) -> dict[str, Any]:
    """The change that gives a satellite a status. Going back to the baseline's leaves no trace."""
    key = setup.status_key(satellite)
    known = satellite in satellites.catalogue() or setup.kind != "amv"
    return {
        key: setup.baseline[key] if known and setup.status(satellite, True) == status else status
    }


def status_buttons(setup: StudySetup) -> Markup:
    """The newcomer's status in the what-if."""
    if not setup.has_status:
        said = f"Under {setup.baseline.name} each satellite is judged as it stands."
        if setup.profile.system != "ufo":
            said += " The profile gsi can set its use flags."
        return tag("p", said, cls="hint")
    now = setup.status(setup.newcomer)
    buttons = [
        link(text, status_change(setup, setup.newcomer, s), "", aria_pressed=str(s == now).lower())
        for s, text in _STATUSES.items()
    ]
    choice = tag("div", buttons, cls="segmented", role="group", aria_label="Status")
    return controls(
        choice, tag("span", f"{setup.names[0]} is ", tag("b", now, data_figure="status"))
    )


def retirement(setup: StudySetup) -> Markup | None:
    """A button that takes the reference out, for a newcomer that replaces it."""
    other = setup.reference
    if setup.kind != "amv" or not setup.has_status:
        return None
    if other is None or setup.status(other, True) != "active":
        return None
    retired = setup.status(other) != "active"
    text = f"{'Keep' if retired else 'Retire'} {setup.names[1]}"
    change = status_change(setup, other, "active" if retired else "monitored")
    return link(text, change, "button", title="A retired satellite is monitored")


def declaration(ctx: DrawContext, setup: StudySetup) -> Markup:
    """The newcomer's entry in the what-if, and the changes so far."""
    known = setup.newcomer in satellites.catalogue()
    hint = "Changes go to this tab's what-if, and from there into the exported profile."
    declared = setup.kind == "amv" and setup.has_status
    changes = describe_changes(setup.profile, setup.baseline)
    return join(
        heading("Declare and activate" if declared else "Activate", hint=hint),
        _identity(ctx, setup, known) if declared else None,
        tag("div", status_buttons(setup), cls="onboarding-line"),
        heading(f"Changes from {setup.baseline.name}"),
        bullets(changes, "changes") if changes else tag("p", "None yet.", cls="hint"),
    )


def _identity(ctx: DrawContext, setup: StudySetup, known: bool) -> Markup:
    def key(setting: Any) -> str:
        return setting.key.format(satellite=setup.newcomer)

    def choice(label: str, setting: Any, values: tuple[str, ...], usual: str) -> Markup:
        offered = {None: f"{usual} (default)"} | {value: value for value in values}
        return select(label, key(setting), offered, setup.profile[key(setting)])

    undeclared = member(setup.profile.set({key(ORBIT): None}), setup.newcomer)
    entry = satellites.lookup(setup.newcomer)
    position = satellites.longitude(setup.newcomer, cycle_time(ctx.entry.key.cycle))
    name, longitude = (setup.profile[key(setting)] for setting in (NAME, LONGITUDE))
    where = "not known" if position is None else f"{position:g}"
    unheard = f"Satellite {setup.newcomer} is not in the catalogue: say what it is."
    return join(
        None if known or name else tag("p", unheard, cls="warning"),
        tag(
            "div",
            text_box("WMO id", "newcomer", setup.newcomer, title="Any id, with or without data"),
            text_box("Name", key(NAME), name, placeholder=entry.name if known else None),
            choice("Orbit", ORBIT, satellites.ORBITS, undeclared.orbit),
            choice("Rules of", FAMILY, satellites.FAMILIES, entry.family),
            text_box("Longitude (°E)", key(LONGITUDE), longitude, placeholder=where)
            if geostationary(member(setup.profile, setup.newcomer))
            else None,
            cls="onboarding-form",
        ),
    )


def pair_limit_boxes(setup: StudySetup) -> Markup:
    """The limits of a collocation."""
    return controls(
        tag("b", "Pair winds within"),
        text_box("distance (km)", "within_km", setup.limits.km, 4),
        text_box("pressure (hPa)", "within_hpa", setup.limits.hpa, 4),
        text_box("time (min)", "within_minutes", setup.limits.minutes, 4),
    )
