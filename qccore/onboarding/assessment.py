"""Can this satellite go in? A study, put into a few sentences."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qccore.engine.steps import Action
from qccore.onboarding import radiance_study, wind_study
from qccore.onboarding.pooling import Study
from qccore.onboarding.radiance_study import RadianceStudy, listed, outliers
from qccore.onboarding.signs import DAMAGE, FEWEST, FOUND, NOT_EVALUATED, worst
from qccore.onboarding.study_setup import StudySetup
from qccore.onboarding.sums import median_of
from qccore.onboarding.wind_study import WindStudy
from qccore.onboarding.wind_sums import HEIGHT_ERRORS
from qccore.text import counted, in_words
from qccore.winds.columns import BACKGROUND_KINDS
from qccore.winds.satellites import member
from qccore.winds.statistics import WindStatistics

GOOD, UNKNOWN, CAUTION, FAULT = "good", "unknown", "caution", "fault"
_WORSE, _MORE_VOLUME = 1.25, 1.5
_MORE_BIAS, _HEIGHT_ERROR = 1.0, 25
"""In m/s and hPa."""
_ESSENTIAL = ("Decoding", "Departures")
"""Without these there is no yes."""


class Finding(NamedTuple):
    """One sentence, and how it bears on the answer."""

    topic: str
    level: str
    text: str


class Assessment(NamedTuple):
    """The answer, and the findings that it rests on."""

    level: str
    headline: str
    findings: list[Finding]


def assess(study: Study, setup: StudySetup) -> Assessment:
    """What a study says of the newcomer."""
    name = setup.names[0]
    if study.newcomer is None:
        return Assessment(UNKNOWN, f"There are no data of {name} here, so nothing can be said.", [])
    rest = _winds(study, setup) if isinstance(study, WindStudy) else _radiances(study, setup)
    findings = [_decoding(study), *rest]

    def topics(level: str) -> str:
        return in_words([f.topic.lower() for f in findings if f.level == level])

    if topics(FAULT):
        return Assessment(FAULT, f"{name} cannot go in yet: see its {topics(FAULT)}.", findings)
    blind = any(f.level == UNKNOWN and f.topic in _ESSENTIAL for f in findings)
    first = f" Look at its {topics(CAUTION)} too." if topics(CAUTION) else ""
    if blind:
        return Assessment(
            UNKNOWN, f"These data cannot tell whether {name} can go in.{first}", findings
        )
    if topics(CAUTION):
        return Assessment(
            CAUTION, f"{name} may go in, but look at its {topics(CAUTION)} first.", findings
        )
    return Assessment(GOOD, f"Nothing in these data keeps {name} from going in.", findings)


def _decoding(study: Study) -> Finding:
    signs = worst(study.signs)
    found = [sign for sign in signs if sign.state == FOUND]
    if found:
        # A dead channel is the instrument's doing, and the others can go in without it.
        # What a reader has skipped is not in the data, and may be another satellite's.
        level = CAUTION if {sign.name for sign in found} <= {"Dead channel", DAMAGE} else FAULT
        return Finding("Decoding", level, " ".join(f"{s.name}: {s.evidence}" for s in found))
    lacking = [sign.name.lower() for sign in signs if sign.state == NOT_EVALUATED]
    text = f"No sign of wrong decoding in {counted(len(signs) - len(lacking), 'test')}."
    text += f" Not evaluated: {', '.join(lacking)}." if lacking else ""
    return Finding("Decoding", UNKNOWN if lacking else GOOD, text)


def _winds(study: WindStudy, setup: StudySetup) -> Iterator[Finding]:
    own, other, effect = study.newcomer, study.reference, study.activation
    assert own is not None and effect is not None
    yield _departures(study, own, setup)
    yield _heights(own)
    yield _volume(study, own, other, setup)
    kept = effect.by_satellite[setup.newcomer].after.number
    net = effect.whole.after.number - effect.whole.before.number
    others = f"{abs(net - kept):,} {'more' if net > kept else 'fewer'}"
    text = (
        f"Active, it adds {counted(kept, 'kept wind')}{_over(len(own.cycles))}, and the other "
        f"satellites keep {'as many as before' if net == kept else others}."
    )
    yield _activation(own, setup, text)


def _departures(study: WindStudy, own: wind_study.Side, setup: StudySetup) -> Finding:
    topic, other = "Departures", study.reference
    new, kind = own.passing.statistics, own.passing.kind
    if new is None or kind is None or new.count[0] < FEWEST:
        few = f"fewer than {FEWEST} winds pass {setup.first_checks} with a background"
        text = f"Not evaluated: {few}."
        paired = study.all_pairs.by_layer.pooled() if study.all_pairs else None
        if paired and paired.count[0] >= FEWEST:
            pairs = f"{paired.count[0]:,} collocated winds of {setup.names[1]}"
            text += f" Against {pairs}: {_fit(paired)}."
        return Finding(topic, UNKNOWN, text)
    text = f"After {setup.first_checks}, against {BACKGROUND_KINDS[kind]}: {_fit(new)}"
    same = other.passing.by_layer.get(kind) if other else None
    if same is None or same.count.sum() < FEWEST:
        return Finding(topic, UNKNOWN, f"{text}. No reference has {FEWEST} such winds to compare.")
    old = same.pooled()
    # Faster winds have larger errors, so a satellite under the jet must be worse on both counts.
    worse = new.rmsvd > _WORSE * old.rmsvd and new.nrmsvd > _WORSE * old.nrmsvd
    biased = abs(new.speed_bias) > abs(old.speed_bias) + _MORE_BIAS
    level = CAUTION if worse or biased else GOOD
    return Finding(topic, level, f"{text}. {setup.names[1]}: {_fit(old)}.")


def _heights(own: wind_study.Side) -> Finding:
    errors = own.received.height_errors
    if errors.sum() < FEWEST:
        why = f"fewer than {FEWEST} winds have a best-fit pressure, which needs --background"
        return Finding("Heights", UNKNOWN, f"Not evaluated: {why}.")
    error = median_of(errors, HEIGHT_ERRORS)
    text = f"Assigned minus best-fit pressure is {error:+.0f} hPa, the median of {errors.sum():,}."
    return Finding("Heights", CAUTION if abs(error) > _HEIGHT_ERROR else GOOD, text)


def _volume(
    study: WindStudy, own: wind_study.Side, other: wind_study.Side | None, setup: StudySetup
) -> Finding:
    passing = own.passing.number / len(own.cycles)
    each = " a cycle" if len(study.cycles) > 1 else ""
    received = own.received.number / len(own.cycles)
    text = f"{passing:,.0f} of {received:,.0f} winds{each} pass {setup.first_checks}"
    if other is None or not other.passing.number:
        return Finding("Volume", UNKNOWN, f"{text}. No reference passes any to compare.")
    orbits = {
        member(setup.profile, s).orbit for s in (setup.newcomer, setup.reference) if s is not None
    }
    if len(orbits) > 1:
        return Finding("Volume", UNKNOWN, f"{text}. {setup.names[1]} is in another kind of orbit.")
    target = other.passing.number / len(other.cycles)
    text += f", {passing / target:.2f} times the {target:,.0f} of {setup.names[1]}."
    if (match := study.match) and match.passing < passing:
        text += f" A quality threshold of {match.threshold:g} would pass {match.passing:,.0f}."
    return Finding("Volume", CAUTION if passing > _MORE_VOLUME * target else GOOD, text)


def _radiances(study: RadianceStudy, setup: StudySetup) -> Iterator[Finding]:
    own, other = study.newcomer, study.reference
    assert own is not None
    found = outliers(own, other) if other else None
    if not own.departures().count.any():
        yield Finding("Departures", UNKNOWN, "Not evaluated: no kept radiance has an O−B.")
    elif found is None or not found.compared.size:
        why = f"no channel has {FEWEST} kept O−B both here and on another satellite"
        yield Finding("Departures", UNKNOWN, f"Not evaluated: {why}.")
    else:
        faults = {"a larger bias": found.biased, "a wider spread": found.noisy}
        parts = [f"{what} in {listed(where)}" for what, where in faults.items() if where.size]
        text = (
            f"Of {counted(found.compared.size, 'channel')} compared with {setup.names[1]}, its "
            f"kept O−B has {', and '.join(parts) or 'no larger bias or spread in any'}."
        )
        yield Finding("Departures", CAUTION if parts else GOOD, text)
    channels = counted(int(np.count_nonzero(own.channels["kept"])), "channel")
    added = counted(own.reasons["kept"], "kept radiance")
    text = f"Active, it adds {added} in {channels}{_over(len(own.cycles))}, and displaces none."
    yield _activation(own, setup, text)


def _activation(
    own: wind_study.Side | radiance_study.Side, setup: StudySetup, text: str
) -> Finding:
    title, noun = setup.chain.title, setup.chain.kind.noun
    reason = max(own.reasons, key=own.reasons.__getitem__)
    level = GOOD if own.reasons["kept"] else FAULT
    if not setup.has_status:
        kept = counted(own.reasons["kept"], f"kept {noun}")
        text = f"Under {setup.profile.name} it has {kept}{_over(len(own.cycles))}."
        monitoring = (step for step in setup.chain.checks if step.action is Action.MONITOR)
        if monitored := sum(own.reasons.get(step.name, 0) for step in monitoring):
            level = GOOD if own.reasons["kept"] else CAUTION
            way = "" if setup.profile.system == "ufo" else "; the profile gsi can set their iuse"
            text += f" {monitored:,} more are only monitored{way}."
    elif level == FAULT:
        text = f"Even if active it has nothing kept, mainly for the reason “{title(reason)}”."
    checks: dict[int, list[str]] = {}
    for name, n in own.unchecked.items():
        checks.setdefault(n, []).append(f"“{title(name)}”")
    unchecked = [f"{', '.join(names)} for {counted(n, noun)}" for n, names in checks.items() if n]
    text += f" Checks not evaluated: {'; '.join(unchecked)}." if unchecked else ""
    return Finding("Activation", level, text)


def _fit(statistics: WindStatistics) -> str:
    bias = f"{statistics.speed_bias[0]:+z.2f}".replace("-", "−")
    return f"RMSVD {statistics.rmsvd[0]:.2f} m/s, speed bias {bias} m/s"


def _over(cycles: int) -> str:
    return f" over {cycles} cycles" if cycles > 1 else ""
