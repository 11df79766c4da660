"""Telling a file's format from its content, or else saying what the file is."""

from importlib import import_module
from pathlib import Path

from qccore.errors import InputError, ProfileError
from qccore.lazy import open_netcdf
from qccore.profile import files, gsi_files
from qccore.readers.classic import least_bytes
from qccore.readers.contract import Format, Source
from qccore.readers.foreign import foreign, is_tar
from qccore.text import decode

# The readers' modules, in the order in which they are asked. Each is imported only then.
NETCDF_READERS = ("netcdf", "gsi", "ioda", "madis")
OTHER_READERS = ("sqlite", "burp", "odb", "bufr", "cimss", "table")
CENTRE_FILES = {
    "convinfo": "GSI's convinfo",
    "satinfo": "GSI's satinfo",
    "errtable": "GSI's error table",
    "ufo": "A JEDI configuration",
}
_NETCDF_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
_KNOWN = (
    "BUFR, netCDF (satqc's, GSI, IODA, MADIS), ODB-2, BURP, SQLite and tables of winds or soundings"
)


def format_of(reader: str) -> Format:
    """The format that a reader's module declares."""
    return import_module(f"qccore.readers.{reader}").FORMAT


def recognise(source: Source) -> str | None:
    """A file's reader, one of CENTRE_FILES, or None for a model's fields. Else InputError."""
    if not source.head:
        raise InputError("the file is empty")
    netcdf = source.head.startswith(_NETCDF_MARKS)
    if not netcdf and _is_jedi_yaml(source):
        return "ufo"
    if netcdf:
        _check_netcdf(source)
    if not is_tar(source.head) and not source.head.startswith((b"GRIB", b"PK\x03\x04")):
        for reader in NETCDF_READERS if netcdf else OTHER_READERS:
            if format_of(reader).recognises(source):
                return reader
    if netcdf or b"GRIB" in source.head[:1024]:
        from qccore.background import is_model_file

        if is_model_file(source.path):
            return None
    if netcdf:
        raise InputError(
            "is netCDF, but holds neither observations as satqc, GSI, JEDI or MADIS write them, "
            "nor a model's u and v on pressure levels"
        )
    if not foreign(source.head) and (kind := _centre_file(source)):
        return kind
    from qccore.readers.table.others import other_table

    known = foreign(source.head) or other_table(source.head)
    raise InputError(known or f"is not in a format that satqc reads: {_KNOWN}")


def _is_jedi_yaml(source: Source) -> bool:
    plain = b"obs space" in source.head.replace(b"\0", b"") and not foreign(source.head)
    return plain and files.kind_of(Path(), decode(source.head)) == "ufo"


def _centre_file(source: Source) -> str | None:
    """Many texts look like these at a glance, so one must also read, or else be named as one."""
    if kind := gsi_files.recognise(decode(source.head)):
        try:
            gsi_files.read(str(source.path), kind)
        except ProfileError as error:
            if kind in source.path.name.lower():
                cause = str(error).partition(f"{source.path}: ")[2]
                raise InputError(f"is {CENTRE_FILES[kind]}, but does not read: {cause}") from None
            return None
    return kind


def _check_netcdf(source: Source) -> None:
    try:
        with open_netcdf(source.content) as file:
            # MADIS's reader measures its own files, so as to save the records that are whole.
            needed = 0 if "recNum" in file.dimensions else least_bytes(file)
    except (OSError, RuntimeError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"is a netCDF file that is cut short or damaged ({cause})") from None
    if needed > (size := source.content.stat().st_size):
        raise InputError(f"is cut short: it declares {needed:,} bytes and has {size:,}")
