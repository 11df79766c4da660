"""The changes of state that lead to observations. Every such link is made here."""

from typing import Any

from dashboard.frame.state import FRESH
from qccore.observations import DatasetKey

Changes = dict[str, Any]
DATA_PAGES = {"amv": "winds", "radiance": "radiances", "sounding": "soundings"}


def dataset(key: DatasetKey, **narrowed: Any) -> Changes:
    """Open a dataset on its own page, with no filters but those given."""
    page = DATA_PAGES[key.kind]
    return {"page": page, "cycle": key.cycle, "data": key.series, FRESH: True, **narrowed}
