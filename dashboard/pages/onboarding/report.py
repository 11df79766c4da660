"""What an onboarding hands to its reviewer: a self-contained report, and the profile."""

from functools import partial
from types import SimpleNamespace

from markupsafe import Markup

from dashboard.figures.plot import Plot
from dashboard.frame.context import DrawContext
from dashboard.pages.onboarding import charts, maps, summary, tables
from dashboard.pages.onboarding.study_request import StudyOnShow
from dashboard.pages.onboarding.wording import period, unlike_cycles, volume_advice
from dashboard.plots.chart import Chart
from dashboard.plots.map import Map
from dashboard.report.document import page, section
from dashboard.report.figures import figure
from dashboard.ui.displays import bullets, note
from dashboard.ui.markup import join, tag
from qccore.instruments import instrument_name
from qccore.observations import notices
from qccore.onboarding.assessment import assess
from qccore.onboarding.pooling import Study
from qccore.onboarding.study_setup import StudySetup
from qccore.onboarding.wind_study import WindStudy
from qccore.tuning.export import describe_changes, export

_MAP_PIXELS = 1000, 440


def profile_file(ctx: DrawContext, study: Study, setup: StudySetup) -> str:
    """The what-if as a profile, headed by its changes and by what they rest on."""
    simulated = " (simulated data)" * ctx.entry.key.simulated
    beside = f" beside {setup.names[1]}" if study.reference else ""
    basis = f"{setup.names[0]} was studied{beside} on {period(study.cycles)}{simulated}."
    profile = setup.profile.named(f"onboarding-{setup.newcomer}")
    return export(profile, setup.baseline, [basis, assess(study, setup).headline])


def onboarding_report(ctx: DrawContext, shown: StudyOnShow) -> str:
    """The whole study as one HTML page."""
    setup, study, data = shown.setup, shown.study, ctx.entry.key
    changes, remarks = describe_changes(setup.profile, setup.baseline), notices(ctx.observations)
    which = "this profile" if changes else f"{setup.baseline.name}, which is unchanged,"
    status = tag("p", f"Under {which} {setup.names[0]} is {setup.status(setup.newcomer)}.")
    listing = changes and tag("pre", profile_file(ctx, study, setup))
    profile = setup.baseline.name + (" with the changes below (a what-if)" if changes else "")
    beside = "no reference" if setup.reference is None else f"reference {setup.names[1]}"
    instrument = "" if data.kind == "amv" else f"{instrument_name(data.instrument)} on "
    return page(
        f"Onboarding of {instrument}{setup.names[0]}",
        summary.findings(study, setup),
        [
            note(problem, level="warning")
            for problem in (*shown.problems, *unlike_cycles(study, setup))
        ],
        study.newcomer and _evidence(ctx, study, setup),
        remarks and section("Notes on the data", bullets(remarks)),
        section("Profile", status, listing),
        subtitle=f"{period(study.cycles)} · {data.stream} · {beside} · profile {profile}",
        simulated=data.simulated,
    )


def _evidence(ctx: DrawContext, study: Study, setup: StudySetup) -> list[Markup]:
    chart, world = Chart(), Map(SimpleNamespace(steered=None))
    world.fix_size(*_MAP_PIXELS)

    def plots(found: list[Plot]) -> Markup:
        return tag(
            "div", [figure(chart, partial(p.show, chart), "260px") for p in found], cls="plots"
        )

    def cells(grid: maps.Grid) -> Markup:
        drawn = figure(world, partial(maps.show, world, {"projection": None, "zoom": None}, grid))
        return join(drawn, tag("p", maps.HINT, " Coastlines are from GSHHG.", cls="hint"))

    indicators = charts.indicators_of(study)
    departures = charts.departures(study, setup, next(iter(indicators), None))
    if isinstance(study, WindStudy):
        departures += [
            p for name in indicators[1:] for p in charts.by_indicator(study, setup, name)
        ]
        pairs = tables.collocations(study, setup), plots(charts.collocations(study, setup))
        volume = tag("p", volume_advice(study, setup)), plots(charts.volume(study, setup))
        rest = [section("Collocations", pairs), section("Volume", volume)]
    else:
        count = len(study.newcomer.channels) if study.newcomer else 0
        every = tag("summary", "Every channel"), tables.channels(study, setup, count)
        rest = [tag("details", every, open=count < 50)]
    return [
        section("Inventory", tables.signs(study, setup), tables.fields(ctx, setup)),
        section(
            "Coverage",
            cells(maps.coverage(study, setup)),
            plots(charts.distributions(study, setup)),
        ),
        section("Departures", tables.side_by_side(study, setup), plots(departures)),
        *rest,
        section("Activation", tables.activation(study, setup), cells(maps.changed_cells(study))),
    ]
