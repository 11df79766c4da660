"""`satqc serve` on the whole demonstration, which is spared the filling in of its history."""

import sys

from dashboard.cli.main import main
from dashboard.server.watcher import Watcher

if __name__ == "__main__":
    Watcher._record_pending = lambda self: None
    sys.exit(main(["serve", *sys.argv[1:]]))
