"""The header: pages, cycle, profile, and the badges that say what is not operations."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from markupsafe import Markup

from dashboard.frame import choice
from dashboard.frame.context import DrawContext
from dashboard.frame.state import LATEST
from dashboard.ui import assets
from dashboard.ui.controls import button, link, options
from dashboard.ui.markup import tag
from qccore.cycles import cycle_label
from qccore.observations import KIND_NOUNS, Entry
from qccore.text import counted

_LISTED_CYCLES = 400


def brand() -> Markup:
    """The logo and name."""
    return tag(
        "span", tag("img", src=assets.url("logo.svg"), alt=""), tag("span", "satqc"), cls="brand"
    )


def is_simulated(ctx: DrawContext) -> bool:
    """Whether what the page shows is simulated. An upload counts only where it is on show."""
    if ctx.found:
        return ctx.found.key.simulated
    served = [entry for entry in ctx.workspace.entries if entry.key.cycle == ctx.cycle]
    return all(entry.key.simulated for entry in served) if served else ctx.workspace.duty.simulated


def header(ctx: DrawContext, user: str | None) -> Markup:
    """The header for a context, and for the user who has logged in, if any."""
    pages = [
        tag(
            "a",
            name.capitalize(),
            href=f"?page={name}",
            data_set={"page": name},
            aria_current="page" if name == ctx.state.page else None,
        )
        for name in ctx.state.pages
    ]
    simulated = tag("span", "simulated data", cls="badge simulated") if is_simulated(ctx) else None
    account = tag(
        "div",
        _profile_picker(ctx),
        tag("a", "Log out", href="logout", title=f"Logged in as {user}") if user else None,
        cls="account",
    )
    return tag(
        "div",
        brand(),
        tag("nav", pages, aria_label="Pages"),
        tag("div", simulated, _what_if(ctx), cls="stack"),
        tag("div", _cycle_picker(ctx), account, cls="stack"),
        cls="header",
    )


def _profile_picker(ctx: DrawContext) -> Markup:
    offered, name = ctx.state.offered(), ctx.baseline.name
    names = {key: key or ctx.workspace.baseline.name for key in offered}
    chosen = None if name == ctx.workspace.baseline.name else ctx["profile"]
    looks = {"cls": "profile", "aria_label": "Profile", "title": f"The baseline profile: {name}"}
    return tag("select", options(names | {chosen: name}, chosen), data_key="profile", **looks)


def _what_if(ctx: DrawContext) -> Markup | None:
    changes = ctx.profile.changes(ctx.baseline)
    if not changes:
        return None
    text = tag("span", f"what-if: {counted(len(changes), 'change')}")
    listed = "\n".join(map(str, changes))[:2000]
    return tag(
        "span", text, button("Reset", "reset_what_if", ""), cls="badge what-if", title=listed
    )


def _cycle_picker(ctx: DrawContext) -> Markup | None:
    if ctx.cycle is None:
        return None
    by_cycle: dict[str, list[Entry]] = defaultdict(list)
    for entry in choice.of_kinds(ctx.entries, ()):
        by_cycle[entry.key.cycle].append(entry)
    stops = {entry.key.cycle for entry in choice.of_kinds(ctx.entries, ctx.page.kinds)}
    if ctx.page.history:
        stops.update(ctx.workspace.duty.history().cycles())
    cycles = sorted({*by_cycle, *stops, ctx.cycle}, reverse=True)
    first = max(0, cycles.index(ctx.cycle) - _LISTED_CYCLES // 2)
    listed = {LATEST: "Follow the newest cycle"} | {
        cycle: f"{cycle_label(cycle)} — {_contents(by_cycle[cycle])}"
        for cycle in cycles[first : first + _LISTED_CYCLES]
    }
    following = ctx["cycle"] == LATEST
    select = tag(
        "select",
        options(listed, LATEST if following else ctx.cycle),
        data_key="cycle",
        aria_label="Cycle",
    )
    earlier = max((cycle for cycle in stops if cycle < ctx.cycle), default=None)
    later = min((cycle for cycle in stops if cycle > ctx.cycle), default=None)
    shown = tag("span", cycle_label(ctx.cycle), data_figure="cycle")
    return tag(
        "div",
        _step("‹", "Previous cycle", earlier),
        tag(
            "label", shown, " ▾", select, title="Following the newest cycle" if following else None
        ),
        _step("›", "Next cycle", later),
        cls="cycle",
    )


def _step(arrow: str, name: str, cycle: str | None) -> Any:
    return link(arrow, {"cycle": cycle}, "", aria_label=name, title=name, disabled=cycle is None)


def _contents(entries: Sequence[Entry]) -> str:
    """A cycle's kinds and counts. Streams hold the same observations: the fullest counts."""
    fullest: dict[str, dict[Any, int | None]] = defaultdict(dict)
    for entry in sorted(entries, key=lambda entry: entry.count or 0):
        key = entry.key
        fullest[key.kind][key.instrument, key.satellite, key.resolution] = entry.count
    parts = []
    for kind, noun in (KIND_NOUNS | {"sounding": "sounding level"}).items():
        if counts := list(fullest[kind].values()):
            parts.append(f"{noun}s" if None in counts else counted(sum(filter(None, counts)), noun))
    return ", ".join(parts) or "no files at hand"
