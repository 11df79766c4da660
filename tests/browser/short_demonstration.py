"""`satqc serve` on the demonstration's last two cycles, so that its history is soon filled in."""

import sys

from dashboard.cli.main import main
from qccore.simulate import demo

if __name__ == "__main__":
    last = demo.cycles(2)
    demo.cycles = lambda: last
    sys.exit(main(["serve", *sys.argv[1:]]))
