"""Files that satqc does not read, and what to do with them."""

import re

# A first Fortran record, in either byte order: the cycle alone, or the sensor, satellite and type.
_GSI_BINARY = re.compile(
    rb"\0\0\0\x04[\x76-\x7d]...\0\0\0\x04|\x04\0\0\0...[\x76-\x7d]\x04\0\0\0"
    rb"|(\0\0\0[\x40-\x90]|[\x40-\x90]\0\0\0)[a-z][a-z0-9-]+_[a-z0-9_ -]{28}",
    re.DOTALL,
)
_FOREIGN = {
    b"PK\x03\x04": "a zip archive or a spreadsheet's workbook: unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel or Word file: save the table as CSV",
    b"\x1f\x8b": "gzipped twice, or a gzip file cut short: unpack it first",
    b"BZh": "compressed with bzip2: unpack it first",
    b"\xfd7zXZ": "compressed with xz: unpack it first",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard: unpack it first",
    b"%PDF": "a PDF document, not observations",
    b"\x89PNG": "a picture, not observations",
    b"\xff\xd8\xff": "a picture, not observations",
    b"GRIB": "GRIB, but is damaged or has no u and v on pressure levels",
    b"SQLite format 3": "an SQLite database",
    b"<!DOCTYPE": "a web page, not observations",
    b"<html": "a web page, not observations",
    b"version https://git-lfs": "a Git LFS pointer, not the data: run `git lfs pull`",
}


def foreign(head: bytes) -> str:
    """What a file that starts so is, and what to do with it; empty if that is not known."""
    if is_tar(head):
        return "is a tar archive inside another: unpack the outer one first"
    if _GSI_BINARY.match(head):
        return (
            "is one of GSI's old binary diagnostic files: satqc reads the netCDF ones, "
            "which GSI writes with netcdf_diag=.true."
        )
    return next((f"is {what}" for mark, what in _FOREIGN.items() if head.startswith(mark)), "")


def is_tar(head: bytes) -> bool:
    """Whether a file that starts so is a tar archive."""
    return head[257:262] == b"ustar"
