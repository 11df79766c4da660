"""A typed flag word, explained. The command line and the Flags page both show this."""

import re
from typing import Any

from qccore.errors import InputError
from qccore.flags.decoder import FlagTable
from qccore.flags.rules import rules_for
from qccore.flags.tables import CMC, FAMILIES, REJECTING_BITS, TABLES, VARQC_BIT

_LONGEST = 80
_FAMILY_NAMES = {
    "MICROWAVE": "MW",
    "INFRARED": "IA",
    "IR": "IA",
    "GEOSTATIONARY": "GR",
    "WINDS": "AMV",
    "WIND": "AMV",
}


def parse_word(text: str) -> int:
    """A whole number typed in decimal, in hexadecimal (0x…) or in binary (0b…)."""
    typed = text.strip().lower().replace("−", "-")
    if len(typed) <= _LONGEST:
        joined = re.sub(r"[\s_]", "", typed)
        if re.fullmatch("0x[0-9a-f]+|0b[01]+", joined):
            return int(joined, 0)
        if re.fullmatch(r"[1-9][0-9]{0,2}\.000", typed):
            raise InputError(f"{text!r} is ambiguous: write it with no point")
        if re.fullmatch(r"[+-]?([0-9]+|[1-9][0-9]{0,2}([,\s_][0-9]{3})+)(\.0*)?", typed):
            return int(joined.replace(",", "").partition(".")[0])
    raise InputError(
        f"{text[:_LONGEST]!r} is not a flag word: write a whole number, as in 2560, 0xA00 or 0b101"
    )


def table_named(text: str) -> FlagTable:
    """A table by its name; a descriptor may be written 033077, 0-33-077 or 33077."""
    name = re.sub(r"[\s_-]", "", text.lower())
    if table := TABLES.get(name) or TABLES.get(name.zfill(6)):
        return table
    raise InputError(f"unknown table {text!r}: choose from {', '.join(TABLES)}")


def family_named(text: str) -> str:
    """A family of observations, by its code or its name."""
    name = _FAMILY_NAMES.get(text.strip().upper(), text.strip().upper())
    if name not in FAMILIES:
        raise InputError(f"unknown family {text!r}: choose from {', '.join(FAMILIES)}")
    return name


def explain(
    table: FlagTable,
    value: int,
    family: str | None = None,
    rejecting: tuple[int, ...] = REJECTING_BITS,
) -> dict[str, Any]:
    """What a value says, as `satqc flags --json` gives it."""
    flags = table.decode(value, family)
    explanation: dict[str, Any] = {
        "table": table.name,
        "value": value,
        "family": family if table is CMC else None,
        "missing": value == table.missing,
        "bits": [] if table.is_code else [flag._asdict() for flag in flags],
        "faults": [rule.fault for rule in rules_for(table, family) if rule.broken(value)],
    }
    if table.is_code:
        explanation["meaning"] = flags[0].meaning if flags else None
    if table is CMC:
        explanation["rejected_by"] = [b for b in (*rejecting, VARQC_BIT) if CMC.is_set(value, b)]
    return explanation


def remarks(explanation: dict[str, Any]) -> list[str]:
    """The sentences that follow an explanation's list of bits."""
    if explanation["missing"]:
        return ["All ones: the value is missing, and says nothing about the observation."]
    if "meaning" in explanation:
        return [f"Code {explanation['value']}: {explanation['meaning']}."]
    said = [] if explanation["bits"] else ["No bit is set."]
    if bits := explanation.get("rejected_by"):
        when = "during" if bits == [VARQC_BIT] else "before"
        which = " and ".join(f"bit {bit}" for bit in bits)
        said.append(f"Rejected {when} the analysis, by {which}.")
    elif "rejected_by" in explanation:
        said.append("Not rejected.")
    if faults := "; ".join(explanation["faults"]):
        whose = "For a radiance after the background check, this"
        said.append(
            f"{whose if 'rejected_by' in explanation else 'This'} breaks the table: {faults}."
        )
    return said
