"""What an onboarding hands to its reviewer: a self-contained report, and the profile."""

from functools import partial
from types import SimpleNamespace

from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.pages.onboarding import charts, maps, summary, tables
from dashboard.pages.onboarding.study_request import StudyResult
from dashboard.pages.onboarding.wording import period, volume_advice
from dashboard.plots.chart import Chart
from dashboard.plots.map import Map
from dashboard.report.document import page, section
from dashboard.report.figures import figure
from dashboard.ui.displays import note
from dashboard.ui.markup import join, tag
from qccore.instruments import instrument_name
from qccore.observations import notices
from qccore.onboarding.answer import answer
from qccore.onboarding.case import Case
from qccore.onboarding.pooling import Study
from qccore.onboarding.wind_study import WindStudy
from qccore.tuning.export import describe_changes, export

_MAP_PIXELS = 1000, 440


def profile_file(ctx: DrawContext, study: Study, case: Case) -> str:
    """The what-if as a profile, headed by its changes and by what they rest on."""
    simulated = " (simulated data)" * ctx.entry.key.simulated
    beside = f" beside {case.names[1]}" if study.reference else ""
    basis = f"{case.names[0]} was studied{beside} on {period(study.cycles)}{simulated}."
    profile = case.profile.named(f"onboarding-{case.newcomer}")
    return export(profile, case.baseline, [basis, answer(study, case).headline])


def onboarding_report(ctx: DrawContext, result: StudyResult) -> str:
    """The whole study as one HTML page."""
    case, study, data = result.case, result.study, ctx.entry.key
    changes, remarks = describe_changes(case.profile, case.baseline), notices(ctx.observations)
    which = "this profile" if changes else f"{case.baseline.name}, which is unchanged,"
    status = tag("p", f"Under {which} {case.names[0]} is {case.status(case.newcomer)}.")
    listing = changes and tag("pre", profile_file(ctx, study, case))
    profile = case.baseline.name + (" with the changes below (a what-if)" if changes else "")
    beside = "no reference" if case.reference is None else f"reference {case.names[1]}"
    instrument = "" if data.kind == "amv" else f"{instrument_name(data.instrument)} on "
    return page(
        f"Onboarding of {instrument}{case.names[0]}",
        summary.findings(study, case),
        [note(problem, level="warning") for problem in result.problems],
        study.newcomer and _evidence(ctx, study, case),
        remarks and section("Notes on the data", tag("ul", [tag("li", n) for n in remarks])),
        section("Profile", status, listing),
        subtitle=f"{period(study.cycles)} · {data.stream} · {beside} · profile {profile}",
        simulated=data.simulated,
    )


def _evidence(ctx: DrawContext, study: Study, case: Case) -> list[Markup]:
    chart, world = Chart(), Map(SimpleNamespace(steered=None))
    world.fix_size(*_MAP_PIXELS)

    def plots(found: list[charts.Plot]) -> Markup:
        return tag(
            "div", [figure(chart, partial(p.show, chart), "260px") for p in found], cls="plots"
        )

    def cells(grid: maps.Grid) -> Markup:
        drawn = figure(world, partial(maps.show, world, {"projection": None, "zoom": None}, grid))
        return join(drawn, tag("p", maps.HINT, " Coastlines are from GSHHG.", cls="hint"))

    indicators = charts.indicators_of(study)
    departures = charts.departures(study, case, next(iter(indicators), None))
    if isinstance(study, WindStudy):
        departures += [p for name in indicators[1:] for p in charts.by_indicator(study, case, name)]
        pairs = tables.collocations(study, case), plots(charts.collocations(study, case))
        volume = tag("p", volume_advice(study, case)), plots(charts.volume(study, case))
        rest = [section("Collocations", pairs), section("Volume", volume)]
    else:
        count = len(study.newcomer.channels) if study.newcomer else 0
        every = tag("summary", "Every channel"), tables.channels(study, case, count)
        rest = [tag("details", every, open=count < 50)]
    return [
        section("Inventory", tables.signs(study, case), tables.fields(ctx, case)),
        section(
            "Coverage", cells(maps.coverage(study, case)), plots(charts.distributions(study, case))
        ),
        section("Departures", tables.side_by_side(study, case), plots(departures)),
        *rest,
        section("Activation", tables.activation(study, case), cells(maps.changed_cells(study))),
    ]
