"""Small configurations, and winds to run them on."""

import itertools
import textwrap

import numpy as np

import qccore
from tests.readers.ioda.writing import write_winds

WINDS = "obs space:\n  name: w\n  simulated variables: [windEastward, windNorthward]\n"
_NUMBERS = itertools.count()


def configured(folder, filters, space=WINDS, option="obs filters"):
    """A profile whose first filter is on line 5, under the space of winds."""
    path = folder / f"filters{next(_NUMBERS)}.yaml"
    path.write_text(f"{space}{option}:\n{textwrap.dedent(filters).strip()}\n", "utf-8")
    return qccore.Profile.load(path)


def winds(folder, count=4, **changed):
    """Winds of (3, −4) m/s at 850 hPa, with an error of 2 and a background that is the same."""
    usual = {"ObsError": (2.0, 2.0), "HofX": (3.0, -4.0)}
    columns = {
        f"{group}_wind{name}ward": value
        for group, pair in usual.items()
        for name, value in zip(("East", "North"), pair, strict=True)
    }
    path = write_winds(folder / f"satwind{next(_NUMBERS)}.nc4", count=count, **columns | changed)
    return qccore.read(path)[0]


def codes(observations, profile):
    """Each observation's `effective_qc`, which must agree with what is kept."""
    verdict = qccore.run(observations, profile)
    assert np.array_equal(verdict.effective_qc == 0, verdict.kept)
    return verdict.effective_qc.values.tolist()
