"""A seeded walk over pages, views, filters and what-ifs, in a browser or with none.

A `visitor` has `html()`, `query()`, `send(changes)`, `reloaded()` (the HTML that its URL gives) and
`listed(changes)` (the HTML after changes that leave the visitor where it is).
"""

import json
import random
import re
from html import unescape
from html.parser import HTMLParser

PAGES = ("winds", "radiances", "flags", "soundings")
_COUNT = re.compile(r'data-(?:count="[^"]*"|figure="\w+"|rejected="")>([\d,]+)<')
_CELL = re.compile(r"<td[^>]*><button([^>]*)>([\d,]+)</button>")
_BUTTON = re.compile(r"<button([^>]*)>(.*?)</button>", re.S)


def _changes(attributes):
    found = re.search('data-set="([^"]*)"', attributes)
    return found and json.loads(unescape(found[1]))


def count_links(html):
    """Each count that can be clicked, with the changes that its click makes."""
    found = [(b, _COUNT.search(inside)) for b, inside in _BUTTON.findall(html)]
    found = [(button, count[1]) for button, count in found if count] + _CELL.findall(html)
    # A second click on a bar shows all again, and a word in a table is no count.
    links = [(_changes(b), text) for b, text in found if 'aria-pressed="true"' not in b]
    return [(c, int(text.replace(",", ""))) for c, text in links if c and "value" not in c]


def counts(html):
    return _COUNT.findall(html), [count for _, count in _CELL.findall(html)], in_all(html)


def in_all(html):
    found = re.search(r"([\d,]+) in all", html)
    return found and int(found[1].replace(",", ""))


def _stays(changes):
    return changes.get("page", PAGES[0]) in PAGES


class _Moves(HTMLParser):
    """All that a user could do on a page, by its sort."""

    def __init__(self, html, rng):
        super().__init__()
        self.rng, self.key, self.moves = rng, None, {}
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        key = given.get("data-key")
        if "disabled" in given:
            self.key = None
        elif tag == "select":
            self.key = key
        elif tag == "option" and self.key:
            self._add(self.key, given["value"])
        elif key and given.get("type") == "checkbox":
            self._add(key, "checked" not in given)
        elif key and given.get("type") == "range":
            low, high, step = (float(given[name]) for name in ("min", "max", "step"))
            self._add(key, f"{low + step * self.rng.randint(0, int((high - low) / step)):g}")
        elif (changes := json.loads(given.get("data-set", "{}"))) and _stays(changes):
            sort = next(iter(changes)) if [*changes] in (["page"], ["view"]) else "link"
            self.moves.setdefault(sort, []).append(changes)

    def _add(self, key, value):
        own = key in ("cycle", "data", "scope", "profile")
        sort = "what-if" if "." in key else key if own else "filter"
        self.moves.setdefault(sort, []).append({key: value})


_WEIGHTS = {"page": 2, "view": 5, "link": 2, "filter": 4, "what-if": 3, "data": 1, "scope": 1}


def opened(visitor):
    """How many observations the page shows: those of its own list, or else of its List view."""
    query, html = visitor.query(), visitor.html()
    if "No observation passes" in html:
        return 0
    if in_all(html) is not None:
        return in_all(html)
    changes = {"view": "profiles" if query["page"] == "soundings" else "list", "zoom": None}
    if query["page"] == "radiances" and query.get("view") != "channel":
        changes["channel"] = None  # On a chart of all channels it is only marked.
    return in_all(visitor.listed(changes))


def wander(visitor, seed, steps, reload_every=4, counts_wanted=1):
    """Gives the page and view of each count followed. With too few it walks up to twice as far."""
    rng, followed = random.Random(seed), []
    for step in range(2 * steps):
        if step >= steps and len(followed) >= counts_wanted:
            break
        moves = _Moves(visitor.html(), rng).moves
        sorts = [sort for sort in _WEIGHTS if sort in moves]
        visitor.send(rng.choice(moves[rng.choices(sorts, [_WEIGHTS[s] for s in sorts])[0]]))
        here, html = visitor.query(), visitor.html()
        assert "satqc failed here" not in html, here
        if step % reload_every == reload_every - 1:
            assert counts(visitor.reloaded()) == counts(html), here
        main = html.partition("<aside")[0] + html.partition("</aside>")[2]
        links = count_links(main if rng.random() < 0.8 else html)
        if links and rng.random() < 0.7:
            changes, count = rng.choice(links)
            visitor.send(changes)
            assert opened(visitor) == count, (here, changes, visitor.query())
            followed.append((here["page"], here.get("view")))
    return followed
