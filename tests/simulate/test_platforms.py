import pytest

from qccore import satellites
from qccore.simulate import demo
from qccore.simulate.platforms import wind_platforms
from qccore.simulate.retrievals import sounding_sectors


@pytest.mark.parametrize(
    ("cycle", "geostationary", "polar"),
    [
        (
            "2020060100",
            {
                "GOES-17": -137.2,
                "GOES-16": -75.2,
                "Meteosat-11": 0,
                "Meteosat-8": 41.5,
                "Himawari-8": 140.7,
            },
            "Aqua Metop-A Metop-B Metop-C NOAA-15 NOAA-18 NOAA-19 NOAA-20 NPP Terra",
        ),
        (
            demo.LAST_CYCLE,
            {
                "GOES-18": -137,
                "GOES-19": -75.2,
                "Meteosat-12": 0,
                "Meteosat-9": 45.5,
                "Himawari-9": 140.7,
            },
            "Aqua Metop-B Metop-C NOAA-20 NOAA-21 NPP Terra",
        ),
    ],
)
def test_the_satellites_are_those_of_the_date(cycle, geostationary, polar):
    places = {satellites.name(number): p.longitude for number, p in wind_platforms(cycle).items()}
    assert places == geostationary | dict.fromkeys(polar.split())
    assert sounding_sectors(cycle).keys() <= wind_platforms(cycle).keys()


def test_noaa_20_does_not_fly_in_2016():
    assert {entry.key.satellite for entry in demo.cycle_entries("2016030312", "small", 0)} == {
        -1,
        3,
        224,
    }
