"""The wind satellites of March 2016.

At 06 UTC each sends about as many winds as the Canadian Meteorological Centre received from it on
3 March 2016.
"""

from typing import NamedTuple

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
    """None for a polar orbit."""
    first_scan: float = 0
    """Minutes after 00 UTC."""
    scan_interval: float = 60
    """Minutes."""
    southern_delay: float = 0
    """Minutes by which the southern hemisphere's scan follows the northern, or precedes it."""


_ANY, _LOW, _UPPER, _MOIST = (1, 0.5, 0.7), (0, 0.12, 1), (1, 0.3, 0), (1, 0.8, 0)


def _goes(satellite: int, longitude: float, north: float, south: float, winds: float) -> Platform:
    products = (
        Product(INFRARED, 10.7, 0.42 * winds, _ANY),
        Product(INFRARED, 3.9, 0.16 * winds, (0, 0, 1), by_night=True),
        Product(VISIBLE, 0.65, 0.36 * winds, _LOW),
        Product(CLOUDY_VAPOUR, 6.5, 0.31 * winds, _UPPER),
        Product(CLEAR_VAPOUR, 6.5, 0.11 * winds, _MOIST),
    )
    return Platform(satellite, _NESDIS, products, 80, True, longitude, north, 60, south - north)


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


_METEOSAT_10 = (
    Product(INFRARED, 10.8, 68_000, _ANY),
    Product(VISIBLE, 0.81, 36_000, _LOW),
    Product(VISIBLE, 0.75, 50_000, _LOW),
    Product(CLOUDY_VAPOUR, 6.25, 55_000, (1, 0.1, 0)),
    Product(CLOUDY_VAPOUR, 7.35, 64_000, _UPPER),
    Product(CLEAR_VAPOUR, 6.25, 20_000, _MOIST),
)
_METEOSAT_7 = (
    Product(INFRARED, 11.5, 21_000, _ANY),
    Product(VISIBLE, 0.7, 13_000, _LOW),
    Product(VAPOUR, 6.4, 27_000, _UPPER),
)
_HIMAWARI_8 = (
    Product(INFRARED, 10.4, 235_000, _ANY),
    Product(VISIBLE, 0.64, 115_000, _LOW),
    Product(CLOUDY_VAPOUR, 6.2, 95_000, (1, 0.1, 0)),
    Product(CLOUDY_VAPOUR, 6.9, 125_000, _UPPER),
    Product(CLOUDY_VAPOUR, 7.3, 140_000, _UPPER),
)

FLEET = (
    _goes(259, -135.0, 0, 22, 238_000),
    _goes(257, -75.0, 45, 20, 277_000),
    Platform(57, _EUMETSAT, _METEOSAT_10, 80, longitude=0.0, first_scan=30),
    Platform(54, _EUMETSAT, _METEOSAT_7, 78, longitude=57.5, scan_interval=90),
    Platform(173, _JMA, _HIMAWARI_8, 96.3, longitude=140.7),
    _modis(783, 5_900),
    _modis(784, 19_200),
    _imager(206, _NESDIS, 1_900),
    _imager(209, _NESDIS, 2_400),
    _imager(223, _NESDIS, 2_900),
    _imager(224, _NESDIS, 14_900),
    _imager(4, _EUMETSAT, 21_400),
    _imager(3, _EUMETSAT, 22_400),
)
