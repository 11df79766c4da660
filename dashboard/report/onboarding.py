"""What an onboarding hands to its reviewer: a self-contained report, and the profile."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from markupsafe import Markup

from dashboard.onboarding_figures import admission, common, distributions, pairs, radiances, winds
from dashboard.onboarding_figures.common import Areas, Plot, Table
from dashboard.report import document, drawing
from dashboard.report.document import paragraph, section
from dashboard.ui.markup import join, tag
from qccore.instruments import instrument_name
from qccore.observations import DatasetKey
from qccore.onboarding.answer import answer
from qccore.onboarding.case import Case
from qccore.onboarding.radiance_study import RadianceStudy
from qccore.onboarding.sums import CELL_DEGREES, COLUMNS, ROWS
from qccore.onboarding.wind_study import WindStudy
from qccore.tuning.export import describe_changes, export

if TYPE_CHECKING:
    from dashboard.pages.onboarding.study_request import StudyResult

_STYLE = """
h3 { font-size: 15px; margin: 16px 0 2px; }
table { font-size: 13.5px; }
td:nth-child(-n + 2) { white-space: nowrap; }
pre { white-space: pre-wrap; overflow-wrap: anywhere; background: #8882; padding: 12px; }
svg { display: block; width: 100%; }
figure > svg:has(g) { border: 1px solid #8884; }
.answer { font-size: 19px; font-weight: 600; }
.plots { display: grid; grid-template-columns: 1fr 1fr; gap: 0 24px; }
"""
_LEVELS = {
    "good": "no concern",
    "unknown": "not fully evaluated",
    "caution": "look",
    "fault": "fault",
}


def profile_file(result: "StudyResult", data: DatasetKey) -> str:
    """The what-if as a profile, headed by its changes and by what they rest on."""
    case, simulated = result.case, " (simulated data)" if data.simulated else ""
    beside = f" beside {case.names[1]}" if result.study.reference else ""
    remarks = [
        f"{case.names[0]} was studied{beside} on {result.period}{simulated}.",
        answer(result.study, case).headline,
    ]
    return export(case.profile.named(f"onboarding-{case.newcomer}"), case.baseline, remarks)


def onboarding_report(
    result: "StudyResult", data: DatasetKey, fields: Table, notices: Sequence[str] = ()
) -> str:
    """The whole study as one HTML page. `notices` are those on the last cycle's data."""
    case, study = result.case, result.study
    found = answer(study, case)
    findings = [(f.topic, _LEVELS[f.level], f.text) for f in found.findings]
    parts = [
        tag("p", found.headline, cls="answer"),
        document.table(("topic", "outcome", "finding"), findings) if findings else None,
        [paragraph(problem) for problem in result.problems],
    ]
    if study.newcomer is not None:
        inventory = [_table(common.signs(study)), _table(fields)]
        parts += [
            section("Inventory", inventory),
            _winds(study, case) if isinstance(study, WindStudy) else _radiances(study, case),
        ]
    if notices:
        parts.append(section("Notes on the data", tag("ul", [tag("li", n) for n in notices])))
    changes = describe_changes(case.profile, case.baseline)
    listing = (
        tag("ul", [tag("li", line) for line in changes]),
        tag("pre", profile_file(result, data)),
    )
    which = "this profile" if changes else f"{case.baseline.name}, which is unchanged,"
    status = paragraph(f"Under {which} {case.names[0]} is {case.status(case.newcomer)}.")
    parts.append(section("Profile", status, listing if changes else None))
    profile = case.baseline.name + (" with the changes below (a what-if)" if changes else "")
    beside = "no reference" if case.reference is None else f"reference {case.names[1]}"
    instrument = "" if data.kind == "amv" else f"{instrument_name(data.instrument)} on "
    return document.page(
        f"Onboarding of {instrument}{case.names[0]}",
        parts,
        subtitle=f"{result.period} · {data.stream} · {beside} · profile {profile}",
        simulated=data.simulated,
        style=_STYLE,
    )


def _winds(study: WindStudy, case: Case) -> Markup:
    indicators = distributions.indicators_of(study)
    departures = winds.departures(study, case, next(iter(indicators), None))
    departures += [winds.indicator_departures(study, case, name) for name in indicators[1:]]
    return join(
        _table(distributions.indicators(study, case)),
        section(
            "Coverage",
            _map(common.coverage(study, case)),
            _plots(distributions.heights(study, case), distributions.speeds(study, case)),
        ),
        section("Departures", _table(winds.statistics(study, case)), _plots(*departures)),
        section(
            "Collocations",
            _table(pairs.collocations(study, case)),
            _plots(pairs.pair_speeds(study, case), pairs.pair_profile(study, case)),
        ),
        section(
            "Volume",
            paragraph(admission.advice(study, case)),
            _plots(admission.volume(study, case), admission.volume_departures(study, case)),
        ),
        section(
            "Activation",
            _table(admission.activation(study, case)),
            _table(common.reasons(study, case)),
            _map(common.changed_cells(study)),
        ),
    )


def _radiances(study: RadianceStudy, case: Case) -> Markup:
    plots = [
        radiances.by_channel(study, case, m) for m in (*radiances.DEPARTURES, *radiances.COVERAGE)
    ]
    channels = radiances.channels(study, case)
    return join(
        section("Coverage", _map(common.coverage(study, case))),
        section(
            "Departures",
            _table(radiances.statistics(study, case)),
            _plots(*plots),
            tag(
                "details",
                tag("summary", "Every channel"),
                _table(channels),
                open=len(channels.rows) < 50,
            ),
        ),
        section(
            "Activation", _table(common.reasons(study, case)), _map(common.changed_cells(study))
        ),
    )


def _table(table: Table) -> Markup:
    body = document.table(table.header, table.rows) if table.rows else None
    return join(tag("h3", table.title), tag("div", table.hint, cls="subtitle"), body)


def _plots(*plots: Plot) -> Markup:
    figures = [
        tag(
            "figure",
            tag("h3", plot.title),
            drawing.chart(plot.marks, plot.x_label, plot.y_label, plot.downward)
            if plot.marks
            else None,
            tag("figcaption", plot.hint),
        )
        for plot in plots
    ]
    return tag("div", figures, cls="plots")


def _map(areas: Areas) -> Markup:
    picture = drawing.cell_map(areas.codes.reshape(ROWS, COLUMNS), areas.colours)
    caption = f"{areas.title}, in cells of {CELL_DEGREES}°. Coastlines are from GSHHG."
    return tag("figure", picture, tag("figcaption", caption))
