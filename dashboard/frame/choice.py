"""Which page, cycle and dataset a tab shows when its URL does not say."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from dashboard.frame.links import DATA_PAGES
from dashboard.frame.state import LATEST, State
from qccore.observations import Entry

_KINDS = list(DATA_PAGES)


def of_kinds(entries: Sequence[Entry], kinds: Sequence[str]) -> list[Entry]:
    """The entries of some kinds, or all, with winds first."""
    chosen = (entry for entry in entries if not kinds or entry.key.kind in kinds)
    return sorted(chosen, key=lambda entry: _KINDS.index(entry.key.kind))


def fullest(entries: Sequence[Entry]) -> Entry:
    """The largest dataset of the first kind there is, in the cycle that has most of it."""
    entries = of_kinds(entries, ())
    entries = [entry for entry in entries if entry.count != 0] or entries
    entries = of_kinds(entries, [entries[0].key.kind])
    totals: Counter[str] = Counter()
    for entry in entries:
        totals[entry.key.cycle] += entry.count or 0
    most = max(totals.values())
    # Operational cycles differ by chance: among those nearly as full, the newest is wanted.
    cycle = max(cycle for cycle, total in totals.items() if total >= 0.99 * most)
    return max((e for e in entries if e.key.cycle == cycle), key=lambda entry: entry.count or 0)


def current_cycle(state: State, entries: Sequence[Entry]) -> str | None:
    """The cycle that the state means."""
    if state["cycle"] not in (None, LATEST):
        return state["cycle"]
    suitable = of_kinds(entries, state.pages[state.page].kinds) or entries
    return max((entry.key.cycle for entry in suitable), default=None)


def current_entry(state: State, entries: Sequence[Entry]) -> Entry | None:
    """The dataset that the state means, or the nearest thing to it in the cycle."""
    cycle = current_cycle(state, entries)
    present = [e for e in of_kinds(entries, state.pages[state.page].kinds) if e.key.cycle == cycle]
    named = (entry for entry in present if entry.key.series == state["data"])
    return next(named, fullest(present) if present else None)


def carried(before: State, after: State, entries: Sequence[Entry]) -> State:
    """The state on a new page, with the dataset that was on show if that page can show it."""
    shown = before.page and before.pages[before.page].kinds and current_entry(before, entries)
    page = after.pages[after.page]
    if not shown or shown.key.kind not in page.kinds or not (page.inherits or before["data"]):
        return after
    for key, value in (("data", shown.key.series), ("cycle", shown.key.cycle)):
        if current_entry(after, entries) is not shown:
            after = replace(after, values={**after.values, key: value})
    return after


def resumed(
    state: State, entries: Sequence[Entry], left: dict[tuple[str, str], dict], arriving: bool
) -> State:
    """The state with what its page was left with for this dataset, which `left` keeps."""
    keys = state.pages[state.page].resumes
    if keys and (shown := current_entry(state, entries)):
        place = state.page, shown.key.series
        if arriving:
            state = replace(state, values={**left.get(place, {}), **state.values})
        left[place] = {key: state.values[key] for key in keys if key in state.values}
    return state


def settled(state: State, entries: Sequence[Entry], on_duty: bool, arriving: bool) -> State:
    """The state with its page and cycle chosen. `arriving` is for a page that has just been opened
    with no cycle asked for: it goes to one that has its kind of data."""
    if not state.page:
        named = [entry for entry in entries if entry.key.cycle == state["cycle"]] or entries
        page = DATA_PAGES[fullest(named).key.kind] if named else "files"
        state = state.changed({"page": "overview" if on_duty else page})[0]
    kinds = state.pages[state.page].kinds
    suitable = of_kinds(entries, kinds)
    lost = state["cycle"] is None or (arriving and current_entry(state, entries) is None)
    if kinds and suitable and lost:
        named = [entry for entry in suitable if entry.key.series == state["data"]] or suitable
        return replace(state, values={**state.values, "cycle": fullest(named).key.cycle})
    if state.pages[state.page].history and state["cycle"] is None:
        return state.changed({"cycle": LATEST})[0]
    return state
