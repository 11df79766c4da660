"""Text as people save it, and as spreadsheets open it."""

import math
from collections.abc import Sequence

from charset_normalizer import from_bytes

# Left to choose among all, the library takes a short Western text for Baltic or Chinese. Latin-1
# holds any bytes, and with no threshold it is never refused, so that there is always a best match.
_ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "latin_1"]


def decode(data: bytes) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or Windows-1252, with its line ends as they are."""
    return str(
        from_bytes(
            data, cp_isolation=_ENCODINGS, threshold=math.inf, preemptive_behaviour=False
        ).best()
    )


def spreadsheet_safe(cell: object) -> object:
    """A CSV cell that a spreadsheet shows as text where it would otherwise run it as a formula."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + cell
    return cell


def counted(number: int, noun: str) -> str:
    """A count with its noun: "1 wind", "1,200 winds"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def in_words(words: Sequence[str], conjunction: str = "and") -> str:
    """Words as a sentence lists them: "a, b and c"."""
    return f" {conjunction} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
