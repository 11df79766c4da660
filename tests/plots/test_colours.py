from dataclasses import replace

import numpy as np
import pytest

from dashboard.plots import colouring, palette
from qccore.chains import all_chains
from qccore.systems.shipped import shipped_chain


@pytest.mark.parametrize("chain", all_chains(), ids=lambda chain: chain.name)
def test_no_two_reasons_of_a_chain_share_a_colour(chain):
    assert len({palette.reason_colour(name) for name in chain.reasons}) == len(chain.reasons)


def test_a_map_tells_apart_a_hundred_steps_of_one_title_in_twenty_stages():
    shipped = shipped_chain("amv")
    steps = [replace(shipped.steps[0], name=f"s{n}", stage=f"Stage {n // 5}") for n in range(100)]
    chain, reason = replace(shipped, steps=tuple(steps)), np.arange(101, dtype=np.uint8)
    by_reason = colouring.by_reason(chain, reason, None, np.ones(101, int))
    labels = np.array(list(by_reason.colours))[by_reason.codes - 1]
    assert [by_reason.changes[label]["reason"] for label in labels] == list(chain.reasons)
    by_stage = colouring.by_stage(chain, reason, None, np.ones(101, int))
    assert len(set(by_stage.colours.values())) == len(set(by_stage.codes)) == 21
