"""Writing a what-if into GSI's own files, of which all else stays as it is."""

from collections.abc import Callable, Iterator
from pathlib import Path

from qccore.instruments import key_of
from qccore.profile import Profile, gsi_files
from qccore.profile.registry import resolve
from qccore.radiances import satinfo
from qccore.systems.gsi.winds import background, reading, tables


def rewrite(profile: Profile) -> tuple[dict[Path, bytes], dict[str, str], list[str]]:
    """Each file's new bytes, where each change without a place would go, and no remarks."""
    keys = [change.key for change in profile.changes(profile.baseline)]
    files, placed = {}, set[str]()
    for kind, editor in _EDITORS.items():
        if path := profile[gsi_files.KEYS[kind]]:
            gsi_files.read(path, kind)
            before = Path(path).read_bytes()
            lines = gsi_files.lines_of(before)
            unchanged = list(lines)
            placed.update(editor(profile, keys, lines))
            files[Path(path)] = before if lines == unchanged else gsi_files.bytes_of(lines)
    return files, {key: _home(key) for key in keys if key not in placed}, []


def _convinfo(profile: Profile, keys: list[str], lines: list[str]) -> Iterator[str]:
    old, new = tables.file_rows(profile), tables.rows_of(profile)
    original, lacking = list(lines), set()
    # The rows that are added follow the one that they copy, so that one is rewritten first.
    for (kind, subtype), values in sorted(new.items(), key=lambda item: item[0] not in old):
        source = tables.match(old, kind, subtype)
        assert source
        cells = old[source]
        lacking |= {(kind, name) for name in values if name not in cells}
        at, words = cells["iuse"].line, {c.word: values[name] for name, c in cells.items()}
        line = gsi_files.with_values(original[at], {2: subtype, **words})
        if (kind, subtype) in old:
            lines[at] = line
        else:
            ending = (
                "" if lines[at].endswith(("\n", "\r")) else "\r\n" if "\r" in lines[0] else "\n"
            )
            lines[at] += ending + line
    for key in (key for key in keys if key.startswith("gsi.types.")):
        *whose, name = key.split(".")[2:]
        rows = (row for row in new if row[: len(whose)] == tuple(map(int, whose)))
        if any(rows) and (int(whose[0]), name) not in lacking:
            yield key


def _errtable(profile: Profile, keys: list[str], lines: list[str]) -> Iterator[str]:
    table, rows = gsi_files.read(profile[tables.ERRTABLE], "errtable"), tables.error_rows(profile)
    for key in (key for key in keys if key.startswith("gsi.errors.")):
        kind, pressure = map(int, key.split(".")[2:])
        _, at, word = table[kind, pressure]["uv"]
        lines[at] = gsi_files.with_values(lines[at], {word: rows[kind][pressure]})
        yield key


def _satinfo(profile: Profile, keys: list[str], lines: list[str]) -> Iterator[str]:
    sensors = list(satinfo.sensors(profile["radiance.satinfo"]))
    numbers: dict[gsi_files.Cell, float] = {}
    own = [key for key in keys if key.startswith(("radiance.instruments.", "radiance.satellites."))]
    # As in a run, a satellite's own value holds over the instrument's, and its status over both.
    for key in sorted(own, key=lambda key: (key.endswith(".status"), ".satellites." in key)):
        parts, value = key.split("."), profile[key]
        whose, name = dict(zip(parts[1:-1:2], parts[2::2], strict=True)), parts[-1]
        if name == "status":
            name, value = "use", False
        for instrument, satellite, _, rows in sensors if name in satinfo.COLUMNS else ():
            if key_of(whose.get("instruments", instrument)) != instrument:
                continue
            if int(whose.get("satellites", satellite or -1)) != (satellite or -1):
                continue
            for channel, row in rows.items():
                cell = row.get(satinfo.COLUMNS[name])
                if cell and int(whose.get("channels", channel)) == channel:
                    numbers[cell] = satinfo.column_for(name, value, numbers.get(cell, cell.value))
                    yield key
    for cell, number in numbers.items():
        lines[cell.line] = gsi_files.with_values(lines[cell.line], {cell.word: number})


_EDITORS: dict[str, Callable[[Profile, list[str], list[str]], Iterator[str]]] = {
    "convinfo": _convinfo,
    "satinfo": _satinfo,
    "errtable": _errtable,
}
_HOMES = {
    "gsi.types.": "convinfo, once the profile names one with that row and column",
    "gsi.error.": "GSI's source, read_satwnd.f90",
    "gsi.near_surface.regional": "GSI's namelist, as i_gsdqc",
    "gsi.time_window": "GSI's namelist, as time_window in OBS_INPUT",
    "radiance.instruments.": "satinfo, once the profile names one with that row and column",
    "infrared.": "GSI's source: qc_irsnd in qcmod.f90, or the instrument's reader",
    "stored.": "no centre's file: it only says how satqc reruns",
    "monitor.": "no centre's file: it is for satqc's alerts",
    "bufr.": "no centre's file: it only says how satqc reads",
    "screen.": "a new check in the centre's system; in GSI, read_satwnd.f90 or setuprad.f90",
    "steps": "a new check in the centre's system; in GSI, setupw.f90 (winds) or setuprad.f90",
}


def _home(key: str) -> str:
    general = resolve(key).setting.key
    if home := next((home for prefix, home in _HOMES.items() if general.startswith(prefix)), None):
        return home
    if not general.startswith("gsi."):
        return "the centre's own programs, for which satqc writes no file"
    late = (
        *(one for step in background.STEPS for one in step.settings),
        *reading.IN_SETUP.settings,
    )
    return f"GSI's source, {'setupw' if general in [s.key for s in late] else 'read_satwnd'}.f90"
