"""Writing NCEP's dumps bit by bit, for tests and benchmarks: the tables, then compressed messages.

A layout is a list of (mnemonic, values), with a number or an array of subsets for each and NaN for
missing. A delayed replication is ("(NAME)", [layout, layout, ...]).
"""

import numpy as np

from tests.readers.bufr.encode import CRIS_BANDS, planck_radiance

# Descriptor, scale, reference and bits.
ELEMENTS = {
    "SAID": (1007, 0, 0, 10), "OGCE": (1033, 0, 0, 8), "GNAP": (1032, 0, 0, 8),
    "GNAPS": (1044, 0, 0, 8), "SIID": (2019, 0, 0, 11), "SWCM": (2023, 0, 0, 4),
    "SCCF": (2153, -8, 0, 26), "RDTF": (2165, 0, 0, 15), "YEAR": (4001, 0, 0, 12),
    "MNTH": (4002, 0, 0, 4), "DAYS": (4003, 0, 0, 6), "HOUR": (4004, 0, 0, 5),
    "MINU": (4005, 0, 0, 6), "SECO": (4006, 0, 0, 6), "CLATH": (5001, 5, -9000000, 25),
    "CLONH": (6001, 5, -18000000, 26), "CHNM": (5042, 0, 0, 14), "FOVN": (5043, 0, 0, 8),
    "FORN": (5045, 0, 0, 8), "WVNM": (6029, 1, 0, 22), "PRLC": (7004, -1, 0, 14),
    "SAZA": (7024, 2, -9000, 15), "SOZA": (7025, 2, -9000, 15), "LSQL": (8012, 0, 0, 2),
    "HOLS": (10001, 0, -400, 15), "WDIR": (11001, 0, 0, 9), "WSPD": (11002, 1, 0, 12),
    "TMANT": (12066, 2, 0, 16), "TMBR": (12163, 2, 0, 16), "SRAD": (14044, 7, -100000, 22),
    "SCRA": (14046, 0, 0, 16), "ALFR": (21166, 2, 0, 7), "STCH": (25140, 0, 0, 14),
    "ENCH": (25141, 0, 0, 14), "CHSF": (25142, 0, 0, 6), "CVWD": (25148, 2, -10000, 15),
    "QMRKH": (33003, 0, 0, 3), "PCCF": (33007, 0, 0, 7), "NSQF": (33075, 0, 0, 13),
    "NCQF": (33076, 0, 0, 9), "NFQF": (33077, 0, 0, 19), "NGQI": (33078, 0, 0, 4),
    "DRF16BIT": (31002, 0, 0, 16),
}  # fmt: skip
_OF_TABLES = (
    *(103000, 31001, 1, 2, 3, 101000, 31001, 300004),
    *(105000, 31001, 300003, 205064, 101000, 31001, 30),
)


def _framed(descriptors, data, subsets, kind, hour="0000000000", compressed=False):
    """A message of edition 3. `kind` is as "NC021206"."""

    def section(body):
        body += bytes((len(body) + 1) % 2)
        return (len(body) + 3).to_bytes(3) + body

    date = [int(hour[n : n + 2]) for n in (2, 4, 6, 8)]
    first = bytes([0, 3, 7, 0, 0, int(kind[2:5]), int(kind[5:]), 36, 0, *date, 0, 21])
    listed = b"".join(bytes([d // 100000 << 6 | d // 1000 % 100, d % 1000]) for d in descriptors)
    third = b"\0" + subsets.to_bytes(2) + bytes([128 + 64 * compressed]) + listed
    body = section(first) + section(third) + section(b"\0" + data) + b"7777"
    return b"BUFR" + (len(body) + 8).to_bytes(3) + b"\3" + body


def _sequence(kind):
    return 362000 + int(kind[5:])


def tables(layouts):
    """The messages that define some layouts, which are given by their kinds."""
    sequences = {360001: ("DRP16BIT", [101000, 31002])}

    def define(number, name, layout):
        sequences[number] = name, (members := [])
        for mnemonic, values in layout:
            if mnemonic in ELEMENTS:
                members.append(ELEMENTS[mnemonic][0])
            else:
                members += [360001, 361000 + len(sequences)]
                define(members[-1], mnemonic[1:-1], values[0])

    for kind, layout in layouts.items():
        define(_sequence(kind), kind, layout)
    a = [f"{_sequence(kind) % 1000:03}{kind:64}" for kind in layouts]
    b = [
        f"{code:06}{name:64}{'NUMERIC':24}{scale:<+4}{reference:<+11}{bits:<3}"
        for name, (code, scale, reference, bits) in ELEMENTS.items()
    ]
    d = [
        f"{code:06}{name:64}{chr(len(members))}" + "".join(f"{one:06}" for one in members)
        for code, (name, members) in sequences.items()
    ]
    data = "".join(chr(len(rows)) + "".join(rows) for rows in (a, b, d)).encode("latin-1")
    return _framed(_OF_TABLES, data, 1, "NC011001") + _framed(_OF_TABLES, bytes(3), 0, "NC011001")


def _bits(numbers, width):
    return (np.reshape(numbers, (-1, 1)) >> np.arange(width)[::-1] & 1).astype(np.uint8).ravel()


def packed(layout):
    """A layout's bits, compressed: each element's least value, then each subset's excess."""
    parts = []
    for mnemonic, values in layout:
        if mnemonic not in ELEMENTS:
            parts += [packed([("DRF16BIT", len(values))]), *map(packed, values)]
            continue
        _, scale, reference, width = ELEMENTS[mnemonic]
        values = np.rint(np.atleast_1d(values) * 10.0**scale - reference)
        known = np.isfinite(values)
        least = int(values[known].min()) if known.any() else 2**width - 1
        excess = np.where(known, values - least, -1).astype(int)
        more = int(excess.max() + 1).bit_length() if np.ptp(excess) else 0
        parts += [_bits(least, width), _bits(more, 6), _bits(excess, more)]
    return np.concatenate(parts)


def message(kind, layout, subsets, hour="2024011500", following=()):
    """One message. `following` are bits, already `packed`, that go after the layout's."""
    data = np.packbits(np.concatenate([packed(layout), *following])) if subsets else b""
    return _framed([_sequence(kind)], bytes(data), subsets, kind, hour, compressed=True)


def dump(kind, layout, subsets):
    """The tables, and one message."""
    return tables({kind: layout}) + message(kind, layout, subsets)


def place(satellite, time="2024-01-15T00:10", lat=10.0, lon=20.0):
    """The start of any layout."""
    at = np.datetime64(time, "s").item()
    names = ("SAID", "YEAR", "MNTH", "DAYS", "HOUR", "MINU", "SECO", "CLATH", "CLONH")
    return list(zip(names, (satellite, *at.timetuple()[:6], lat, lon), strict=True))


def cris_spectrum(channels, temperature):
    """The end of a layout of CrIS at full resolution, from (view, channel) temperatures."""
    ends = np.reshape(CRIS_BANDS["full"], (3, 2, 2))
    wavenumber = np.interp(channels, ends[:, 0].ravel(), ends[:, 1].ravel())
    radiance = planck_radiance(np.atleast_2d(temperature), wavenumber)
    own = [[("CHNM", n), ("SRAD", one)] for n, one in zip(channels, radiance.T, strict=True)]
    return [("(CRCHNM)", own), ("(GCRCHN)", [[("CHNM", n), ("SRAD", 0.01)] for n in (1, 2)])]


def cris_view(views, flags=0, sun=120.0, land=0.0, **where):
    """The start of a layout of CrIS on NOAA-20. `flags` is 0-33-077, by view and band."""
    layout = [*place(225, **where), ("SIID", 620), ("SAZA", 20), ("SOZA", sun)]
    layout += [("FORN", 1 + np.arange(views) // 9 % 30), ("FOVN", 1 + np.arange(views) % 9)]
    layout += [("HOLS", 0), ("ALFR", land), ("LSQL", 1 - land), ("RDTF", 2048), ("NSQF", 0)]
    by_band = np.broadcast_to(flags, (views, 3)).T
    for (first, last, low, high), words in zip(CRIS_BANDS["full"], by_band, strict=True):
        layout += [("WVNM", 100 * low), ("WVNM", 100 * high), ("STCH", first), ("ENCH", last)]
        layout += [("NCQF", 0), ("NFQF", words)]
    return [*layout, ("NGQI", 0), ("QMRKH", 0)]


def winds(indicators, speed=20.0, heights=1, satellite=270, producer=160, code="GNAPS", **where):
    """A layout of winds at 250 hPa. `indicators` are pairs of application and confidence."""
    layout = [("OGCE", producer), *place(satellite, **where), ("SWCM", 1), ("SCCF", 2.68e13)]
    layout += [("PRLC", 25000), ("WDIR", 270), ("WSPD", speed), ("SAZA", 33.5)]
    vector = [("CLATH", 0), ("CLONH", 0), ("CVWD", 0.05), ("(AMVIVS)", [[("PRLC", 60000)]])]
    layout += [("(AMVAHA)", [[("PRLC", 50000)]] * heights), ("(AMVIVR)", [vector] * heights)]
    return layout + [pair for one in indicators for pair in zip((code, "PCCF"), one, strict=True)]
