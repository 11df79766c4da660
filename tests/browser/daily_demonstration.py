"""`satqc serve` on the demonstration's 12 UTC cycles, each simulated once, with no history or Dask.

A period is not added up while the file named by HOLD exists, so that there is time to cancel.
"""

import os
import sys
import time
from functools import cache
from pathlib import Path

from dashboard.cli.main import main
from dashboard.pages.statistics import request
from dashboard.server.watcher import Watcher
from qccore.periods.period import add_up
from qccore.simulate import demo


def held(cycles, question, where, progress, *more):
    while Path(os.environ["HOLD"]).exists():
        progress(0, len(cycles), "Held")
        time.sleep(0.2)
    return add_up(cycles, question, where._replace(workers=0), progress, *more)


if __name__ == "__main__":
    daily = demo.cycles()[::4]
    demo.cycles, request.add_up = lambda: daily, held
    demo.winds, demo.cris = cache(demo.winds), cache(demo.cris)
    Watcher._record_pending = lambda self: None
    sys.exit(main(["serve", *sys.argv[1:]]))
