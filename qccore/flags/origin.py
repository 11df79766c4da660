"""Whose flags a dataset stores, and how far through CMC's processing it had come."""

import xarray as xr

from qccore.instruments import family_of, instrument_key

_BEFORE_BACKGROUND_CHECK = ("dbase", "derivate", "derialt", "evalalt")
_CMC_FORMATS = ("burp", "sqlite")


def stored_by(observations: xr.Dataset) -> str:
    """The centre whose decisions are stored, in lower case. Unless stated, it is the usual one."""
    usual = "madis" if observations.attrs.get("kind") == "sounding" else "cmc"
    return str(observations.attrs.get("stored_by", usual)).lower()


def has_cmc_words(observations: xr.Dataset) -> bool:
    """Whether the data carry CMC flag words. Other centres' decisions are only compared."""
    return "stored_flags" in observations.variables and stored_by(observations) == "cmc"


def is_from_cmc(observations: xr.Dataset) -> bool:
    """Whether the data say that they are CMC's, or have its flag words or one of its formats."""
    if "stored_by" in observations.attrs:
        return stored_by(observations) == "cmc"
    stream = str(observations.attrs.get("stream", ""))
    return has_cmc_words(observations) or stream.startswith(_CMC_FORMATS)


def stage_of(observations: xr.Dataset) -> str:
    """The stage of processing, such as "postalt". A result has that of the data in it."""
    stream = str(observations.attrs.get("stream", "")).partition("@")[0]
    return stream.partition(":")[2].removeprefix("result-")


def before_background_check(observations: xr.Dataset) -> bool:
    """Whether CMC had yet to check the data against the background, or to correct their bias."""
    return stage_of(observations) in _BEFORE_BACKGROUND_CHECK


def rejects_deleted(observations: xr.Dataset) -> bool:
    """Whether these are CMC's geostationary or SSM/I radiances, of which it deletes the rejects."""
    deleting = family_of(observations) == "GR" or instrument_key(observations) == "ssmi"
    return deleting and has_cmc_words(observations)
