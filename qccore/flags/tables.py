"""The flag tables of CMC, NOAA's MADIS and the WMO (for CrIS), as data."""

from qccore.flags.decoder import FlagTable, Numbering

FAMILIES = {
    "MW": "microwave radiances",
    "IA": "hyperspectral infrared radiances",
    "GR": "geostationary radiances",
    "AMV": "winds",
}

ABSENT_WORD = 0xFFFFFFFF
"""A stored CMC word where the file has none."""
REJECTING_BITS = (8, 9, 11)
"""The CMC bits that keep an observation out of the analysis, unless a profile says otherwise."""
VARQC_BIT = 17
"""The CMC bit of an observation rejected during the analysis."""

_CMC = {
    0: "changed or made up during decoding",
    1: "beyond the climatological extremes",
    2: "found wrong during decoding",
    3: "possibly wrong",
    4: "in doubt",
    5: "obtained by interpolation",
    6: "bias correction applied",
    7: "failed satellite QC (microwave), or shortwave channel by day (infrared)",
    8: "channel not selected (blacklisted)",
    9: "rejected in the background check",
    10: "made by the analysis",
    11: "left out: unselected, uncorrected, thinned or screened",
    12: "seen by the analysis",
    13: "departure (O−B) at level 1",
    14: "departure (O−B) at level 2",
    15: "departure (O−B) at level 3",
    16: "rejected for the size of its departure (O−B)",
    17: "rejected by variational QC",
    18: "rejected over high ground",
    19: "affected by the surface (land/sea mask)",
    20: "failed the track check for aircraft; never for satellite data",
    21: "sensitive to the air above the model top",
    22: "rejected by observation QC",
    23: "affected by cloud",
}

# Set in decoding, bias correction and the analysis, whatever the family.
_COMMON = {0, 1, 2, 3, 4, 5, 6, 10, 12, 17}
# The rogue levels and observation QC, which CMC's table ties to no family.
_GENERAL = _COMMON | {13, 14, 15, 22}

USED_BITS = {
    "MW": frozenset(_GENERAL | {7, 9, 11, 16, 18}),
    "IA": frozenset(_GENERAL | {7, 8, 9, 11, 16, 19, 21, 23}),
    "GR": frozenset(_COMMON | {7, 9, 11, 16, 18}),
    "AMV": frozenset(_GENERAL | {8, 9, 11, 16, 18}),
}
"""The CMC bits that each family can have."""

_OWN = {
    "MW": {
        7: "failed satellite QC: metadata, range, surface, cloud, rain, dryness or scattering",
        11: "channel or satellite not selected, no bias correction, or thinned out",
    },
    "IA": {
        7: "shortwave channel by day",
        11: "no bias correction, or screened for cloud, surface, model top or daylight",
    },
    "GR": {
        7: "failed satellite QC (set by MIDAS only)",
        11: "channel not selected",
        16: "rejected for the size of its departure (O-P; set by MIDAS only)",
    },
    "AMV": {
        8: "blacklisted",
        11: "left out in first or final thinning",
        13: "background check level 1: suspect",
        14: "background check level 2: rejected",
        15: "background check level 3: rejected",
    },
}

CMC = FlagTable(
    "cmc",
    "CMC flag word",
    Numbering.CMC,
    32,
    _CMC,
    {
        family: dict.fromkeys(_CMC.keys() - used, f"not used for {FAMILIES[family]}") | _OWN[family]
        for family, used in USED_BITS.items()
    },
)

MADIS = FlagTable(
    "madis",
    "MADIS QC applied (QCA) or QC results (QCR)",
    Numbering.MADIS,
    10,
    {1: "master: any check at all", 2: "validity check", 4: "internal consistency check"},
)

RADIANCE_TYPE = FlagTable(
    "002165",
    "Radiance type (0-02-165)",
    Numbering.BUFR,
    15,
    {
        1: "clear path",
        2: "partly cloudy path",
        3: "cloudy path",
        4: "apodized",
        5: "unapodized",
        6: "reconstructed",
        7: "cloud cleared",
    },
)

SCAN_QUALITY = FlagTable(
    "033075",
    "Scan quality (0-33-075)",
    Numbering.BUFR,
    13,
    {
        1: "gap in the raw data before this scan",
        2: "scan time out of sequence",
        3: "laser wavelength could not be updated",
        4: "an instrument temperature is out of range",
        5: "an instrument temperature has drifted too far",
    },
)

CALIBRATION_QUALITY = FlagTable(
    "033076",
    "Calibration quality (0-33-076)",
    Numbering.BUFR,
    9,
    {
        1: "lunar intrusion in the first view of deep space",
        2: "lunar intrusion in the second view of deep space",
    },
)

VIEW_QUALITY = FlagTable(
    "033077",
    "Field-of-view quality (0-33-077)",
    Numbering.BUFR,
    19,
    {
        1: "degraded overall quality",
        2: "invalid overall quality",
        3: "invalid geolocation",
        4: "degraded radiometric calibration",
        5: "invalid radiometric calibration",
        6: "degraded spectral calibration",
        7: "invalid spectral calibration",
        8: "fringe count error, corrected",
        9: "night",
        10: "invalid raw data",
        11: "significant fringe count error",
        12: "bit trimming failed",
    },
)

GEOLOCATION_QUALITY = FlagTable(
    "033078",
    "Geolocation quality (0-33-078)",
    Numbering.CODE,
    4,
    {
        0: "nominal: attitude and ephemeris known",
        1: "attitude and ephemeris have a small gap at most",
        2: "attitude and ephemeris have a larger gap, within a granule",
        3: "attitude and ephemeris have a gap beyond a granule",
    },
)

DATA_QUALITY = FlagTable(
    "033003",
    "Quality information (0-33-003)",
    Numbering.CODE,
    3,
    {0: "not suspect", 1: "slightly suspect", 2: "highly suspect", 3: "unfit for use"},
)

TABLES = {
    table.name: table
    for table in (
        CMC,
        MADIS,
        RADIANCE_TYPE,
        SCAN_QUALITY,
        CALIBRATION_QUALITY,
        VIEW_QUALITY,
        GEOLOCATION_QUALITY,
        DATA_QUALITY,
    )
}


def cmc_mask(*bits: int) -> int:
    """The CMC word that has just these bits."""
    return sum(CMC.mask(bit) for bit in set(bits))
