"""The demonstration's small cycles of winds, simulated once for all the processes of a run."""

import hashlib
import os
import pickle
from pathlib import Path

from tests.processes import ADDRESS

_OWN_TESTS = ("tests/simulate/", "tests/cli/test_sample.py")


def share_winds():
    from qccore.simulate import demo

    demo.winds = _winds


def _winds(cycle, **options):
    from qccore.observations import freeze
    from qccore.simulate.amv import winds

    if options["size"] != "small" or os.getenv("PYTEST_CURRENT_TEST", "").startswith(_OWN_TESTS):
        return winds(cycle, **options)
    name = hashlib.sha256(repr((cycle, options)).encode()).hexdigest()
    path = Path(os.environ[ADDRESS]).with_name(name)
    if not path.exists():
        made, own = winds(cycle, **options), path.with_suffix(f".{os.urandom(8).hex()}")
        own.write_bytes(pickle.dumps(made))
        own.replace(path)
    return freeze(pickle.loads(path.read_bytes()))
