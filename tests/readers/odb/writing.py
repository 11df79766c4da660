"""Writing ODB-2 with pyodc's encoder in Python, which shares no code with the decoder in use."""

import io

import pandas as pd
import pyodc

STATUS = ["active", "passive", "rejected", "blacklisted"]
ACTIVE, PASSIVE, REJECTED, BLACKLISTED = 1, 2, 4, 8
REPORT = {
    "andate@desc": 20240115,
    "antime@desc": 60000,
    "date@hdr": 20240115,
    "time@hdr": 53015,
    "lat@hdr": 10.0,
    "lon@hdr": 200.0,
    "report_status@hdr": ACTIVE,
    "datum_status@body": ACTIVE,
}
WIND = REPORT | {"obstype@hdr": 3, "satellite_identifier@sat": 57, "vertco_type@body": 1}
WIND |= {"vertco_reference_1@body": 25000.0, "obsvalue@body": 10.0}
RADIANCE = REPORT | {"obstype@hdr": 7, "satellite_identifier@sat": 3, "sensor@hdr": 3}
RADIANCE |= {"varno@body": 119, "obsvalue@body": 250.0}


def frames(columns, bitfields=(), **options):
    """The bytes of a table. `bitfields` names the bits of any column but a status."""
    table, file = pd.DataFrame(columns), io.BytesIO()
    statuses = (name for name in table if name.partition("@")[0].endswith("status"))
    bitfields = dict.fromkeys(statuses, STATUS) | dict(bitfields)
    bitfields = {name: bits for name, bits in bitfields.items() if bits}
    types = dict.fromkeys(bitfields, pyodc.BITFIELD)
    pyodc.encode_odb(table, file, types=types, bitfields=bitfields, **options)
    return file.getvalue()
