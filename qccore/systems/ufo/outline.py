"""A JEDI configuration in plain values: its spaces and filters, and which satqc can run."""

from functools import partial
from typing import Any

from qccore.profile import Profile
from qccore.systems.ufo.configuration import configuration
from qccore.systems.ufo.options import in_force
from qccore.systems.ufo.wording import capital


def outline(profile: Profile) -> list[dict[str, Any]]:
    """Each space. One with no kind is for other observations, and its filters are not read."""
    found = configuration(profile)
    return [
        {
            "file": str(space.path),
            "name": space.name,
            "kind": space.kind,
            "supported": sum(not own.declared.problems for own in space.filters),
            "filters": [
                {
                    "name": f"{space.key}_{own.number}",
                    "number": own.number,
                    "line": own.declared.node.line,
                    "filter": str(own.kind),
                    "stage": ("pre", "prior", "post")[found.stages[own]],
                    "title": capital(own.words(partial(in_force, profile))),
                    "unsupported": own.declared.problems,
                    "settings": list(own.declared.settings),
                }
                for own in space.filters
            ],
        }
        for space in found.spaces
    ]
