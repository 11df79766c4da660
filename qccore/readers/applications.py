"""Which generating application gives each of a wind's quality indicators, by producer."""

Applications = dict[str, tuple[int, ...]]

STANDARD: Applications = {"qi1": (6,), "qi2": (5,), "rff": (3,), "expected_error": (7,)}
EUMETSAT: Applications = {"qi1": (1,), "qi2": (2,), "rff": (), "expected_error": (3,)}
_JMA: Applications = {"qi1": (101, 1), "qi2": (102, 2), "rff": (), "expected_error": (103,)}
_NESDIS: Applications = {"qi1": (3,), "qi2": (1,), "rff": (2,), "expected_error": (4,)}
# By WMO centre (Common Code Table C-1).
PRODUCERS = {
    28: ("IMD", EUMETSAT),
    29: ("IMD", EUMETSAT),
    34: ("JMA", _JMA),
    35: ("JMA", _JMA),
    38: ("CMA", EUMETSAT),
    39: ("CMA", EUMETSAT),
    160: ("NESDIS", _NESDIS),
    173: ("NASA", _NESDIS),
    176: ("CIMSS", _NESDIS),
    254: ("EUMETSAT", EUMETSAT),
}
