"""A self-contained HTML report, in the dashboard's styles.

The page forbids itself any request, and any script but those that draw its plots.
"""

from base64 import b64encode
from hashlib import sha256
from pathlib import Path

from markupsafe import Markup

from dashboard.report import figures
from dashboard.ui import assets
from dashboard.ui.markup import tag
from qccore import __version__
from qccore.monitor.schedule import utc_now
from qccore.storage import atomic_write

# Bokeh compiles the formatters of ticks and tips, for which it needs eval.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-eval'"


def section(heading: str, *content: object) -> Markup:
    """A heading, and what comes under it."""
    return tag("section", tag("h2", heading), *content)


def page(title: str, *content: object, subtitle: str, simulated: bool) -> str:
    """A whole document."""
    badge = simulated and [" ", tag("span", "simulated data", cls="badge simulated")]
    written = f"Written by satqc {__version__} at {utc_now():%Y-%m-%d %H:%M} UTC."
    top = tag("h1", title, badge), tag("p", subtitle, cls="hint")
    body = tag("div", top, content, tag("footer", written, cls="hint"), cls="satqc report")
    scripts = figures.scripts() if 'data-plot="' in body else []
    hashes = (f" 'sha256-{b64encode(sha256(s.encode()).digest()).decode()}'" for s in scripts)
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}{"".join(hashes)}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        '<link rel="icon" href="data:,">\n'
        f"{tag('title', title)}<style>{assets.stylesheet()}</style></head>\n"
        f"{tag('body', body, [tag('script', Markup(script)) for script in scripts])}</html>\n"
    )


def save(document: str, path: Path) -> None:
    """Write a document, whole or not at all."""
    with atomic_write(path) as partial:
        partial.write_text(document, encoding="utf-8", errors="replace")
