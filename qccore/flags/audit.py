"""Counting and listing the stored flag words that break their tables."""

from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from qccore.flags.census import Census
from qccore.flags.origin import before_background_check, stage_of
from qccore.flags.rules import VIEW_RULES, Rule, cmc_rules
from qccore.flags.tables import VIEW_QUALITY, cmc_mask
from qccore.flags.word_sets import WordSet, instrument_words, stored_words

_AFTER_BACKGROUND_CHECK = ("bgckalt", "postalt")
_NIGHT_BIT = 9


@dataclass(frozen=True, eq=False)
class Finding:
    """How a set of words fares against one rule."""

    name: str
    fault: str
    words: WordSet
    count: int = 0
    examined: int = 0
    skipped: str = ""
    """Why the rule was not applied, if it was not."""
    offending: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    """The distinct words that break the rule."""
    positions: np.ndarray | None = None
    """Their flat positions, for a rule that the word alone does not decide."""

    def faulty(self) -> np.ndarray:
        """Which of the words break the rule."""
        words, present = self.words.words, self.words.present
        found = np.isin(words, self.offending) & (True if present is None else present)
        if self.positions is not None:
            found.flat[self.positions] = True
        return found


def audit(observations: xr.Dataset) -> list[Finding]:
    """A finding for each rule on the dataset's stored CMC words and CrIS flags, if it has any."""
    findings: list[Finding] = []
    if observations.attrs["kind"] == "radiance" and (words := stored_words(observations)):
        census = words.census()
        early = _why_early(observations, census)
        findings += (
            Finding(rule.name, rule.fault, words, skipped=early)
            if early and rule.after_background_check
            else _apply(rule, words, census)
            for rule in cmc_rules(words.family)
        )
    if words := instrument_words(observations, VIEW_QUALITY):  # A word for each view and band.
        census = words.census()
        findings += (_apply(rule, words, census) for rule in VIEW_RULES)
        findings.append(_night(observations, words))
    return findings


def _apply(rule: Rule, words: WordSet, census: Census) -> Finding:
    broken = rule.broken(census.words)
    count = int(census.counts[broken].sum())
    skipped = "" if census.total else "every word is missing"
    return Finding(rule.name, rule.fault, words, count, census.total, skipped, census.words[broken])


def _why_early(observations: xr.Dataset, census: Census) -> str:
    """Why the words are taken to predate the background check; empty if they follow it."""
    stage = stage_of(observations)
    if before_background_check(observations):
        return f"{stage} files precede the background check"
    checked = (census.words & cmc_mask(9, 11, 16, 18, 19, 21, 23)).any()
    if stage in _AFTER_BACKGROUND_CHECK or checked or "departure" in observations:
        return ""
    return "no sign that the background check has run"


def _night(observations: xr.Dataset, words: WordSet) -> Finding:
    name, fault = "night", "bit 9 (night) disagrees with a solar zenith angle above 90°"
    angle = observations["solar_zenith"].values if "solar_zenith" in observations else np.nan
    angle = np.reshape(angle, (-1, 1) if words.column else -1)
    known = VIEW_QUALITY.holds(words.words) & np.isfinite(angle)
    if not known.any():
        return Finding(
            name, fault, words, skipped="no view has both a word and a solar zenith angle"
        )
    wrong = np.flatnonzero(known & (VIEW_QUALITY.is_set(words.words, _NIGHT_BIT) != (angle > 90)))
    return Finding(name, fault, words, wrong.size, int(known.sum()), positions=wrong)
