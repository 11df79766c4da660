"""What a run of JEDI's filters gives beside its verdict: codes, errors and notices."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from qccore.engine.masks import Bits, common, unpack
from qccore.engine.quantities import Inputs
from qccore.engine.running import standing
from qccore.engine.steps import Action, Outputs
from qccore.flags.compare import UNEXPLAINED
from qccore.flags.origin import stored_by
from qccore.systems.ufo import state
from qccore.systems.ufo.configuration import Configuration
from qccore.systems.ufo.own_checks import final_error, noted, reports
from qccore.systems.ufo.spaces import Space
from qccore.text import counted, in_words


def outputs(found: Configuration, spaces: tuple[Space, ...], data: Inputs) -> Outputs:
    """After the last step."""
    codes, dims = state.combined(data[state.codes]), data.kind.dims
    noted(data, lambda: data[reports])
    held: Bits = None
    for step, outcome in data[standing].outcomes.items():
        if step.name == UNEXPLAINED:
            held = common(outcome.fails, codes.passing)
        elif step.gives_reason and step.name not in data[reports]:  # As its export would have it.
            own = state.PASSIVE if step.action is Action.MONITOR else state.LISTED
            codes = codes.marked(outcome.fails, own)
    effective = codes.array(data.shape)
    if held is not None:
        theirs = (
            data.observations["stored_reason"].values
            if stored_by(data.observations) == "jedi"
            else -1
        )
        np.copyto(effective, theirs, "unsafe", unpack(held, data.shape))
    error = np.broadcast_to(np.asarray(data[final_error], np.float32), data.shape)
    unit = "m s-1" if data.kind.name == "amv" else "K"
    variables: dict[str, Any] = {
        "effective_qc": (dims, effective, {"long_name": "JEDI's QC code"}),
        "effective_error": (dims, error, {"long_name": "error after the filters", "units": unit}),
    }
    if data.kind.name == "radiance":
        variables["channel"] = data.observations["channel"].values
    attrs = {"kept_means": "passed the filters that could be evaluated"}
    if (unmatched := data[standing].outcomes[data.chain.step("no_space")].fails) is not None:
        count = counted(int(np.bitwise_count(unmatched).sum()), data.kind.noun)
        names = ", ".join(space.name[:40] for space in found.spaces[:20])
        attrs["unmatched"] = (
            f"No observation space matches {count}, so none of those is kept. A space's name must "
            f"give their satellite and instrument, or its obsfile their file. There are: {names}."
        )
    notices = [attrs.get("unmatched"), *found.notices, *_notices(spaces, data)]
    return Outputs(variables, list(filter(None, notices)), attrs)


def _notices(spaces: tuple[Space, ...], data: Inputs) -> Iterator[str]:
    if spaces and spaces[0].others[1:]:
        yield f"These data follow {in_words([space.name[:60] for space in spaces])}."
    if "cannot be in the unit" in data.observations.attrs.get("notices", "") and state.is_ioda(
        data
    ):
        yield "The filters take the file's values as they stand, whatever their unit seems to be."
    causes: dict[tuple[str, str], list[str]] = {}
    for step in data.chain.steps:
        if own := data[reports].get(step.name):
            said = step.excerpt and f", {step.excerpt.kind} (line {step.excerpt.line})"
            label = step.name + (said or "")
            if own.why:
                how = "Not evaluated" if own.nowhere else "Not evaluated for some"
                causes.setdefault((how, own.why), []).append(label)
            if own.approximate:
                why = "An earlier inflation of the error was not evaluated."
                causes.setdefault(("Approximate", why), []).append(label)
    yield from (f"{how}: {'; '.join(labels)}. {why}" for (how, why), labels in causes.items())
