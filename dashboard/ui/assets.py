"""The styles, script and logo: inside the package when installed, beside it in a checkout."""

import hashlib
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
FOLDER = next(
    folder
    for folder in (_PACKAGE / "assets/web", _PACKAGE.parent / "assets/web")
    if folder.is_dir()
)
ROUTE = "assets"


@cache
def url(name: str) -> str:
    """A file's address, relative so that it holds behind a proxy, and new whenever the file is."""
    return f"{ROUTE}/{name}?v={hashlib.sha256((FOLDER / name).read_bytes()).hexdigest()[:10]}"


@cache
def stylesheet() -> str:
    """The styles. They go into the page itself, where the script finds them for its components."""
    sheets = sorted(FOLDER.glob("*.css"), key=lambda path: (path.name != "satqc.css", path.name))
    return "\n".join(path.read_text("utf-8") for path in sheets)
