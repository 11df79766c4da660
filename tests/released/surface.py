"""The public interface as it is now. `python -m tests.released.surface` adds it to the record."""

import argparse
import contextlib
import inspect
import io
import json
import tempfile
from pathlib import Path

import qccore
from dashboard.cli.main import COMMANDS, build_parser, main
from dashboard.frame.state import State
from dashboard.pages.catalogue import PAGES
from dashboard.routes import routes
from qccore.chains import all_chains
from qccore.periods.keys import KEYS
from qccore.profile.registry import all_settings

RECORD = Path(__file__).with_name("interface.txt")
SAMPLES = Path(__file__).parents[2] / "sample_data"
_PROFILE = ("load", "set", "name", "to_toml", "__getitem__")
_KEYED_BY_DATA = ("rejects", "not_evaluated", "bits", "instrument_flags", "descriptors")


def surface():
    """One line for each thing that a script, a link or a profile may rely on."""
    lines = [*_options(), *_python(), *_urls(), *_json()]
    lines += [f"setting {setting.key}" for setting in all_settings()]
    lines += [f"setting for one satellite {s.key}" for s in all_settings() if s.per_satellite]
    lines += [f"reason {chain.name} {name}" for chain in all_chains() for name in chain.reasons]
    lines += [f"statistics key {key}" for key in KEYS]
    lines += [f"route {pattern}" for pattern, *_ in routes(None, None)]
    return set(lines)


def _options():
    actions = build_parser(*COMMANDS)._actions
    (commands,) = (action for action in actions if isinstance(action, argparse._SubParsersAction))
    for name, parser in commands.choices.items():
        yield from (
            f"option {name} {o}" for action in parser._actions for o in action.option_strings
        )


def _python():
    named = {name: getattr(qccore, name) for name in qccore.__all__}
    named |= {f"Profile.{name}": getattr(qccore.Profile, name) for name in _PROFILE}
    for name, thing in named.items():
        yield f"python {name}"
        if inspect.isroutine(thing):
            for n, parameter in enumerate(inspect.signature(thing).parameters.values()):
                place = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else n
                yield f"python {name} argument {place} {parameter.name}"


def _urls():
    profile = qccore.Profile()
    for page in PAGES:
        yield from (f"url {page} {key}" for key in State(PAGES, profile, profile, page).parameters)
        yield from (f"url {page} view={view}" for view in PAGES[page].views)


def _json():
    (winds,) = SAMPLES.glob("*winds*")
    with tempfile.TemporaryDirectory() as state:
        for words in (
            ["check", SAMPLES],
            ["check", SAMPLES / "absent.bufr"],
            ["inspect", winds],
            ["flags", "66048"],
            ["sweep", "amv.min_speed=3,5", winds],
            ["stats", winds, *SAMPLES.glob("*amsua*"), "--by", "cycle,satellite"],
            ["compare", winds, winds],
            ["monitor", SAMPLES, "--state", state],
        ):
            with contextlib.redirect_stdout(io.StringIO()) as out:
                main([*map(str, words), "--json"])
            yield from _keys(json.loads(out.getvalue()), f"json {words[0]} ")


def _keys(value, path):
    if isinstance(value, list):
        for item in value:
            yield from _keys(item, path)
    elif isinstance(value, dict):
        for key, item in value.items():
            name = path + ("N" if key.lstrip("-").isdigit() else key)
            yield name
            if key not in _KEYED_BY_DATA:
                yield from _keys(item, f"{name}.")


def recorded():
    return set(RECORD.read_text().splitlines()) if RECORD.exists() else set()


if __name__ == "__main__":
    RECORD.write_text("\n".join(sorted(recorded() | surface())) + "\n")
