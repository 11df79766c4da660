"""The sets of flag words that a dataset and its verdict hold."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from qccore.engine.verdict import ABSENT
from qccore.flags.census import Census, take_census
from qccore.flags.decoder import FlagTable
from qccore.flags.origin import has_cmc_words
from qccore.flags.tables import ABSENT_WORD, CMC, MADIS, TABLES
from qccore.instruments import family_of
from qccore.soundings.descriptors import VARIABLES

SET_NAMES = (
    *("stored", "rerun", "stored_qcr", "stored_qca", "qcr", "qca"),
    *(name for name in TABLES if name.isdigit()),
)


@dataclass(frozen=True, eq=False)
class WordSet:
    """One array of flag words, with a row for each wind, view or sounding level."""

    name: str
    title: str
    table: FlagTable
    family: str | None
    words: np.ndarray
    present: np.ndarray | None = None
    """False for a slot that holds no observation."""
    column: str = ""
    """What the second dimension, if any, runs over: channel, band or variable."""

    def census(self) -> Census:
        """The count of each distinct word."""
        return take_census(self.table, self.words, self.present)


def flag_family(observations: xr.Dataset) -> str | None:
    """The family whose meanings the dataset's CMC words take. Soundings have none."""
    kind = observations.attrs.get("kind")
    return family_of(observations) if kind == "radiance" else "AMV" if kind == "amv" else None


def stored_words(observations: xr.Dataset) -> WordSet | None:
    """The CMC words that the files store. Other centres' flags are no CMC words."""
    if not has_cmc_words(observations):
        return None
    words = as_words(by_row(observations["stored_flags"]))
    present = by_row(observations["present"]).astype(bool) if "present" in observations else None
    column = "channel" if words.ndim == 2 else ""
    family = flag_family(observations)
    return WordSet("stored", "CMC flag word, stored", CMC, family, words, present, column)


def instrument_words(observations: xr.Dataset, table: FlagTable) -> WordSet | None:
    """The instrument's own flags under one table, for each view or for each view and band."""
    if (name := f"flags_{table.name}") not in observations:
        return None
    words = _integers(by_row(observations[name]))
    column = "band" if words.ndim == 2 else ""
    return WordSet(table.name, table.title, table, None, words, column=column)


def word_sets(observations: xr.Dataset, verdict: xr.Dataset) -> list[WordSet]:
    """Every set of words: the stored ones, the rerun's, then the instrument's."""
    present = verdict["reason"].values != ABSENT
    if observations.attrs["kind"] == "sounding":
        sets = [
            _madis_words(source, prefix, word, present)
            for source, prefix in ((observations, "stored_"), (verdict, ""))
            for word in ("qcr", "qca")
        ]
    else:
        family, column = flag_family(observations), "channel" if present.ndim == 2 else ""
        flags = verdict["flags"].values
        sets = [
            stored_words(observations),
            WordSet("rerun", "CMC flag word, rerun", CMC, family, flags, present, column),
            *(instrument_words(observations, table) for table in TABLES.values()),
        ]
    return [words for words in sets if words]


def column_names(observations: xr.Dataset, column: str, width: int) -> np.ndarray:
    """The channels' numbers, the variables' names, or the bands counted from 1."""
    if column == "channel":
        return observations["channel"].values
    return np.array(VARIABLES) if column == "variable" else np.arange(width) + 1


def as_words(stored_flags: np.ndarray) -> np.ndarray:
    """Stored CMC words of any numeric type as contiguous uint32; NaN and negatives are absent."""
    if stored_flags.dtype == np.uint32:
        return np.ascontiguousarray(stored_flags)
    words = np.full(stored_flags.shape, ABSENT_WORD, np.uint32)
    np.copyto(words, stored_flags, casting="unsafe", where=stored_flags >= 0)
    return words


def by_row(variable: xr.DataArray) -> np.ndarray:
    """A variable's values, with views first whatever the order of its dimensions."""
    return variable.transpose("fov", ..., missing_dims="ignore").values


def _madis_words(source: xr.Dataset, prefix: str, word: str, present: np.ndarray) -> WordSet | None:
    names = [f"{prefix}{variable}_{word}" for variable in VARIABLES]
    if not any(name in source for name in names):
        return None
    absent = np.full(len(present), -1)
    words = np.stack([_integers(source[n].values) if n in source else absent for n in names], 1)
    said = "checks failed (QCR)" if word == "qcr" else "checks applied (QCA)"
    title = f"MADIS {said}, {'stored' if prefix else 'rerun'}"
    return WordSet(prefix + word, title, MADIS, None, words, present, "variable")


def _integers(words: np.ndarray) -> np.ndarray:
    """Words of any type as int64, as xarray makes floats of integers with a fill value."""
    return np.where(words >= 0, words, -1 if words.dtype.kind != "u" else 0).astype(np.int64)
