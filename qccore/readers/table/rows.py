"""A table's rows, each known by its line in the file.

pyarrow parses them. Where it finds other than one row a line, the irregular lines are mended or
taken out first, so that a stray quote cannot swallow the lines after it.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from qccore.readers.table.header import SPACES, Header, split_cells
from qccore.readers.table.names import plain
from qccore.text import counted

_MAX_LINES_IN_CELL = 20
_COMMENT = re.compile(r"#(?!N/A|VALUE!|REF!|DIV/0!|NUM!|NAME\?|#+[,;\t])")
_DATE_GAP = re.compile(rb" (?=\d\d?:\d\d)")
_HINTS = {",": " (a decimal comma needs quotes)", SPACES: " (a cell with a space needs quotes)"}


def read_rows(body: bytes, header: Header, reals: list[str], faults: dict[int, str]) -> pa.Table:
    """The known columns, and each row's `line`. The lines that are no rows go into `faults`.

    The columns `reals` are numbers if nothing in the table is irregular; all else is text.
    """
    if header.separator == SPACES:
        body = _single_spaced(body, header)
    count, gap = body.count(b"\n") + (not body.endswith(b"\n")), header.separator.encode()
    first = split_cells(body[: body.find(b"\n") + 1].decode(), header.separator)
    end = gap * len(first[len(header.names) :]) + b"\n"
    if body.count(end) == count:  # Some writers end every row with a separator.
        body = body.replace(end, b"\n")
    texts = dict.fromkeys(header.places(), pa.large_string())
    with suppress(pa.ArrowInvalid):
        types = texts | dict.fromkeys(reals, pa.float64())
        mark = "," if header.separator == ";" else "."
        rows = _parse(body, header, types, decimal_point=mark)
        remarks = rows["lat"].null_count or (b"#" in body and re.search(b"(?m)^#", body))
        if len(rows) == count and not remarks:
            return rows.append_column("line", pa.array(header.last_line + 1 + np.arange(count)))
    lines = [b""] * header.last_line + body.split(b"\n")
    _mend(lines, header, faults)
    numbers = np.flatnonzero(np.fromiter(map(len, lines), int)) + 1
    rows = _parse(b"\n".join(lines), header, texts, null_values=[""], strings_can_be_null=True)
    return rows.append_column("line", pa.array(numbers))


def _parse(text: bytes, header: Header, types: dict[str, Any], **options: Any) -> pa.Table:
    names = {place: name for name, place in header.places().items()}
    columns = [names.get(place, str(place)) for place in range(len(header.names))]
    return csv.read_csv(
        pa.BufferReader(text),
        csv.ReadOptions(column_names=columns, use_threads=False, block_size=1 << 24),
        csv.ParseOptions(delimiter=header.separator),
        csv.ConvertOptions(include_columns=types, column_types=types, **options),
    )


def _single_spaced(body: bytes, header: Header) -> bytes:
    wide = "\xa0".encode()  # A web page aligns its columns with no-break spaces.
    body = body.replace(wide, b" ").replace(b"\t", b" ")
    while b"  " in body:
        body = body.replace(b"  ", b" ")
    body = body.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")
    # A date and the time after it are one cell, unless the header has a column for each.
    joined = not {"date", "day"} & set(header.names) and _DATE_GAP.search(body, 0, 10**6)
    return _DATE_GAP.sub(wide, body) if joined else body


def _mend(lines: list[bytes], header: Header, faults: dict[int, str]) -> None:
    """Make each line a whole row, or else empty."""
    width, separator = len(header.names), header.separator
    short, empty_end = {}, False
    for n, cells in _irregular(lines, header):
        lines[n], empty_end = _row(cells, header), empty_end or not cells[-1].strip()
        if 5 <= len(cells) < width and n + 1 < len(lines) and separator != SPACES:
            short[n] = lines[n]
        if len(cells) < width or any(map(str.strip, cells[width:])):
            why = ", so it is cut short or is no row" if len(cells) < width else None
            count = f"has {counted(len(cells), 'cell')} where the header has {width}"
            lines[n], faults[n + 1] = b"", count + (why or _HINTS.get(separator, ""))
    # Short rows are the writer's habit, and have lost no cell, if no row ends in an empty cell.
    habit = len(short) >= max(2, 0.01 * len(lines)) and not empty_end
    ends = separator.encode(), f'{separator}""'.encode()
    if habit and not any(line.rstrip(b" ").endswith(ends) for line in lines):
        for n, row in short.items():
            lines[n] = row
            del faults[n + 1]


def _irregular(lines: list[bytes], header: Header) -> Iterator[tuple[int, list[str]]]:
    """The cells of the lines that are not plainly rows. Comments and repeated titles are erased."""
    gap, texts = f"[{header.separator}]", pa.array(lines, pa.large_binary())
    cell = f'(?:[^"{header.separator}]*|"(?:[^"]|"")*")'
    whole = pc.match_substring_regex(texts, f"^{cell}(?:{gap}{cell}){{{len(header.names) - 1}}}$")
    has_number = pc.match_substring_regex(texts, rf'^(?:[^#].*{gap})?[ "]*[-+]?\d')
    repeats = {plain(" ".join(header.headings)), *map(plain, header.titles), ""}
    for n in pc.indices_nonzero(pc.invert(pc.and_(whole, has_number))).to_pylist():
        if not (line := lines[n].decode()) or _COMMENT.match(line) or plain(line) in repeats:
            lines[n] = b""
        elif line.count('"') % 2:
            yield n, _continued(lines, n, header) or line.split(header.separator)
        else:
            yield n, split_cells(line, header.separator)


def _continued(lines: list[bytes], first: int, header: Header) -> list[str]:
    """The cells of a row whose quote closes on a later line; none if the quote is a stray one."""
    later = lines[first + 1 : first + _MAX_LINES_IN_CELL]
    more = next((n for n, line in enumerate(later, 1) if line.count(b'"') % 2), 0)
    text = b"".join([lines[first], *later[:more]]).decode()
    cells, width = split_cells(text, header.separator), len(header.names)
    # Two stray quotes would also pair up, but around whole rows.
    if not more or len(cells) != width or text.count(header.separator) >= 2 * (width - 1):
        return []
    lines[first + 1 : first + 1 + more] = [b""] * more
    return cells


def _row(cells: list[str], header: Header) -> bytes:
    cells = (cells + [""] * len(header.names))[: len(header.names)]
    return header.separator.join('"' + cell.replace('"', '""') + '"' for cell in cells).encode()
