"""Whether a diagnostic file is from before the analysis or after it, and where its twins lie."""

import re
from contextlib import suppress
from pathlib import Path

from qccore.errors import InputError
from qccore.readers.centres import netcdf

_WORD = re.compile(r"(?<![a-z0-9])(ges|anl)(?![a-z0-9])")
_LOOP = re.compile(r"(?<=_)0[1-9](?=\.|$)")
_LOOPS = {"ges": 1, "anl": 9} | {f"{number:02}": number for number in range(1, 10)}


def _mark(path: Path) -> re.Match[str] | None:
    """The word in a name that tells the stage; else the outer loop, as GSI itself names files."""
    marks = list(_WORD.finditer(path.name)) or list(_LOOP.finditer(path.name))
    return marks[-1] if marks else None


def outer_loop(path: Path, file: netcdf.File | None = None) -> int:
    """1 for a file of departures from the background, and more for later ones."""
    mark = _mark(path)
    if mark and mark.re is _WORD:
        return _LOOPS[mark[0]]
    if file is None:
        with suppress(InputError), netcdf.opened_path(path) as opened:
            return outer_loop(path, opened)
    elif (stated := file.attribute("Outer_Loop_Iteration")).isdecimal():
        return max(int(stated), 1)
    return _LOOPS[mark[0]] if mark else 1


def possible_twins(path: Path) -> list[Path]:
    """Where the same run's files of the other stages may lie."""
    if (mark := _mark(path)) is None:
        return []
    others = [word for word in _LOOPS if mark.re.search(f"_{word}") and word != mark[0]]
    names = (path.name[: mark.start()] + word + path.name[mark.end() :] for word in others)
    return [twin for name in names for twin in netcdf.beside(path, name)]
