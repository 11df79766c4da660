"""The page and the command show the same ±, and mark a change exactly when it lies beyond that."""

import re

import pytest

from dashboard.cli.sweep import _text
from dashboard.pages.tuning.sweep import listing
from dashboard.ui.updates import collect_updates
from qccore import Profile
from qccore.observations import DatasetKey
from qccore.simulate import demo
from qccore.tuning.curve import curve
from qccore.tuning.figures import Figures
from qccore.tuning.sweep import Point, Sample
from qccore.tuning.sweep_plan import plan

PLAN = plan("amv.max_zenith", "60", Profile())


def swept(changes):
    keys = (DatasetKey(cycle, "amv", "bufr") for cycle in demo.cycles(len(changes)))
    points = (Point(Figures(1000 + change), Figures(), Figures()) for change in changes)
    both = zip(keys, points, strict=True)
    return curve([Sample(key, 5000, "", "", Figures(1000), [one], []) for key, one in both], PLAN)


@pytest.mark.parametrize(
    ("changes", "terminal", "page", "spread"),
    [
        # Two runs of like cycles are worth two: Student's t for 1 degree of freedom is 12.706.
        ([60] * 4 + [80] * 4, "+70 ± 127", "<span>+70</span> ± 127", "11"),
        # Alternating ones are worth all eight: 2.365 × 10.69 / √8 is 8.9.
        ([60, 80] * 4, "+70 ± 9*", "<b>+70</b> ± 9", "11"),
        ([60, 80] * 2, "+70", "<span>+70</span>", "12"),
    ],
)
def test_the_margin_shown_is_the_one_that_decides(changes, terminal, page, spread):
    found = swept(changes)
    row = _text(found, PLAN).splitlines()[4]
    assert re.split(" {2,}", row)[-2:] == [terminal, spread]
    with collect_updates():
        cells = re.findall("<td.*?>(.*?)</td>", listing(None, "Sweep", PLAN, found, {}))
    assert cells[-2:] == [page, spread]
