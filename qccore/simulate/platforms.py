"""The satellites that fly on a date, and the winds that they send.

At 06 UTC on 3 March 2016 each sends about as many winds as the Canadian Meteorological Centre
received from it then. A successor sends about as many as the like instrument did.
"""

from collections.abc import Mapping
from typing import NamedTuple

from qccore import satellites
from qccore.cycles import cycle_time

INFRARED, VISIBLE, CLOUDY_VAPOUR, CLEAR_VAPOUR, VAPOUR = 1, 2, 3, 5, 7
_JMA, _NESDIS, _EUMETSAT = 34, 160, 254


class Product(NamedTuple):
    """The winds from one channel, by one method."""

    method: int
    wavelength: float
    """µm"""
    winds: float
    """In a cycle; for a visible channel, if the whole disc were in daylight."""
    layers: tuple[float, float, float]
    """How readily it tracks high, middle and low features."""
    by_night: bool = False


class Platform(NamedTuple):
    """A satellite, and how its producer derives winds."""

    satellite: int
    producer: int
    products: tuple[Product, ...]
    median_qi: float
    has_rff: bool = False
    longitude: float | None = None
    """None for a polar orbit. `wind_platforms` takes it from the catalogue."""
    first_scan: float = 0
    """Minutes after 00 UTC."""
    scan_interval: float = 60
    """Minutes."""
    southern_delay: float = 0
    """Minutes by which the southern hemisphere's scan follows the northern, or precedes it."""


_ANY, _LOW, _UPPER, _MOIST = (1, 0.5, 0.7), (0, 0.12, 1), (1, 0.3, 0), (1, 0.8, 0)


def _goes(satellite: int, north: float, south: float, winds: float, rff: bool = False) -> Platform:
    products = (
        Product(INFRARED, 10.7, 0.42 * winds, _ANY),
        Product(INFRARED, 3.9, 0.16 * winds, (0, 0, 1), by_night=True),
        Product(VISIBLE, 0.65, 0.36 * winds, _LOW),
        Product(CLOUDY_VAPOUR, 6.5, 0.31 * winds, _UPPER),
        Product(CLEAR_VAPOUR, 6.5, 0.11 * winds, _MOIST),
    )
    return Platform(satellite, _NESDIS, products, 80, rff, None, north, 60, south - north)


def _modis(satellite: int, winds: float) -> Platform:
    products = (
        Product(INFRARED, 11.0, 0.5 * winds, _ANY),
        Product(CLOUDY_VAPOUR, 6.7, 0.2 * winds, (1, 1, 0)),
        Product(CLEAR_VAPOUR, 6.7, 0.3 * winds, _MOIST),
    )
    return Platform(satellite, _NESDIS, products, 78, True)


def _imager(satellite: int, producer: int, winds: float) -> Platform:
    products = (Product(INFRARED, 10.8, winds, (0.9, 1, 0.7)),)
    return Platform(satellite, producer, products, 76, producer == _NESDIS)


_SEVIRI = (
    Product(INFRARED, 10.8, 68_000, _ANY),
    Product(VISIBLE, 0.81, 36_000, _LOW),
    Product(VISIBLE, 0.75, 50_000, _LOW),
    Product(CLOUDY_VAPOUR, 6.25, 55_000, (1, 0.1, 0)),
    Product(CLOUDY_VAPOUR, 7.35, 64_000, _UPPER),
    Product(CLEAR_VAPOUR, 6.25, 20_000, _MOIST),
)
_MVIRI = (
    Product(INFRARED, 11.5, 21_000, _ANY),
    Product(VISIBLE, 0.7, 13_000, _LOW),
    Product(VAPOUR, 6.4, 27_000, _UPPER),
)
_AHI = (
    Product(INFRARED, 10.4, 235_000, _ANY),
    Product(VISIBLE, 0.64, 115_000, _LOW),
    Product(CLOUDY_VAPOUR, 6.2, 95_000, (1, 0.1, 0)),
    Product(CLOUDY_VAPOUR, 6.9, 125_000, _UPPER),
    Product(CLOUDY_VAPOUR, 7.3, 140_000, _UPPER),
)

_PLATFORMS = (
    _goes(259, 0, 22, 238_000, rff=True),
    _goes(257, 45, 20, 277_000, rff=True),
    *(_goes(number, 0, 0, 260_000) for number in (270, 271, 272, 273)),
    *(Platform(number, _EUMETSAT, _SEVIRI, 80, first_scan=30) for number in (55, 56, 57, 70, 71)),
    Platform(54, _EUMETSAT, _MVIRI, 78, scan_interval=90),
    *(Platform(number, _JMA, _AHI, 96.3) for number in (173, 174)),
    _modis(783, 5_900),
    _modis(784, 19_200),
    _imager(206, _NESDIS, 1_900),
    _imager(209, _NESDIS, 2_400),
    _imager(223, _NESDIS, 2_900),
    *(_imager(number, _NESDIS, 14_900) for number in (224, 225, 226)),
    _imager(4, _EUMETSAT, 21_400),
    *(_imager(number, _EUMETSAT, 22_400) for number in (3, 5)),
)

# Who holds each post from a month on; None once it is given up.
GOES_WEST = {"201201": 259, "201903": 271, "202301": 272}
GOES_EAST = {"201005": 257, "201801": 270, "202505": 273}
METOP_B_POST = {"201305": 3}
AFTERNOON = {"200801": 209, "200906": 223, "201806": 225}
_POSTS: tuple[Mapping[str, int | None], ...] = (
    GOES_WEST,
    GOES_EAST,
    {"201302": 57, "201803": 70, "202304": 57, "202507": 71},  # Meteosat at 0°
    {"200612": 54, "201702": 55, "202206": 56},  # Meteosat over the Indian Ocean
    {"201507": 173, "202301": 174},  # Himawari
    {"200207": 783},  # Terra
    {"200301": 784},  # Aqua
    {"200801": 206, "202509": None},  # NOAA-15
    {"200801": 209, "202506": None},  # NOAA-18
    {"200906": 223, "202509": None},  # NOAA-19
    {"201205": 224},  # NPP
    {"201806": 225},  # NOAA-20
    {"202311": 226},  # NOAA-21
    {"200706": 4, "202112": None},  # Metop-A
    METOP_B_POST,
    {"201905": 5},  # Metop-C
)
EARLIEST = "2008010100"
"""From this cycle on, winds and soundings each have a satellite."""


def holder(post: Mapping[str, int | None], cycle: str) -> int | None:
    """The satellite that holds a post in a cycle, if any does."""
    return next((post[month] for month in sorted(post)[::-1] if month <= cycle), None)


def flying(cycle: str) -> list[int]:
    """The simulated satellites that are in service in a cycle."""
    return [number for post in _POSTS if (number := holder(post, cycle))]


def wind_platforms(cycle: str) -> dict[int, Platform]:
    """Those that send winds. A geostationary one sends none while it is moved."""
    platforms = {platform.satellite: platform for platform in _PLATFORMS}
    places = {number: satellites.longitude(number, cycle_time(cycle)) for number in flying(cycle)}
    return {
        number: platforms[number]._replace(longitude=longitude)
        for number, longitude in places.items()
        if longitude is not None or satellites.is_polar(number)
    }
