"""The decision on each datum, and its reason, from the bits of the status and event words."""

from collections import Counter

import numpy as np

Bits = dict[str, np.ndarray]

MONITORED, BLACKLISTED = 100, 1
EVENTS = {
    name: code
    for code, name in enumerate(
        (
            *("no_data", "obsvalue_missing", "vertco_missing", "stalt_missing", "fg_missing"),
            *("rdb_rejected", "bad_practice", "namelist_rejected", "not_analysis_varno"),
            *("time_outrange", "horipos_outrange", "vertpos_outrange", "reflevel_outrange"),
            *("modsurf_stalt_distance", "land", "sea", "land_sensitivity", "bad_emissivity"),
            *("contam_cld_flag", "contam_rain_flag", "contam_aerosol_flag", "contam_trgas_flag"),
            *("model_cld_flag", "obs_error2big", "fg2big", "depar2big", "qc_failed"),
            *("vertco_consistency", "multilevel_check", "combined_flagging", "levels2many"),
            *("level_selection", "duplicate", "level_redundant", "datum_redundant", "redundant"),
        ),
        2,
    )
}
"""The events that reject, in the order in which they are given as the reason, with its code. The
codes are satqc's own and are stored in results: a new one goes at the end."""
_NO_CAUSES = (
    *("rdb_activated", "whitelist_activated", "vertco_type_changed", "varqc_performed"),
    *("obserror_increased", "report_rejected", "all_rejected"),
)


def decisions(words: dict[str, Bits], stated: np.ndarray) -> tuple[Bits, Counter[str]]:
    """`stored_kept` and `stored_reason`, and how often an unknown event is the only clue.

    A datum is used if it and its report are active, and neither is anything else.
    """
    statuses = [bits for word, bits in words.items() if word.endswith("status") and bits]
    events = [bits for word, bits in words.items() if not word.endswith("status")]

    def either(among: list[Bits], *names: str) -> np.ndarray:
        found = [bits[name] for bits in among for name in names if name in bits]
        return np.logical_or.reduce([np.zeros(stated.shape, bool), *found])

    passive, rejected = either(statuses, "passive"), either(statuses, "rejected")
    listed = either(statuses, "blacklisted", "blocklisted")
    kept = ~(passive | rejected | listed)
    for bits in statuses:
        kept &= bits.get("active", True)
    causes = {MONITORED: passive & ~rejected, BLACKLISTED: listed & ~passive}
    causes |= {code: either(events, name) for name, code in EVENTS.items()}
    otherwise = np.where(listed, BLACKLISTED, np.nan)
    reason = np.select([kept, *causes.values()], [0, *causes], otherwise)
    unknown = {name for bits in events for name in bits} - {*EVENTS, *_NO_CAUSES}
    unnamed = {name: int((either(events, name) & np.isnan(reason)).sum()) for name in unknown}
    columns = {"stored_kept": kept, "stored_reason": reason}
    return (
        {name: np.where(stated, one, np.nan).astype(np.float32) for name, one in columns.items()},
        +Counter(unnamed),
    )
