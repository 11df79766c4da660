import re

import numpy as np
import pytest

from qccore.observations import is_simulated
from tests.readers.samples import SOUNDINGS, WIND_VALUES, WINDS, decoded, write

HEADER, *ROWS = WINDS.splitlines()


def column(name, heading, *cells):
    """The sample with one column replaced; `heading` and each cell may be several."""
    place = HEADER.split(",").index(name)
    lines = [line.split(",") for line in WINDS.splitlines()]
    for line, cell in zip(lines, (heading, *cells), strict=True):
        line[place] = cell
    return "".join(",".join(line) + "\n" for line in lines)


def times(pattern, heading="time"):
    clock = WIND_VALUES["time"].astype("M8[s]").tolist()
    return column("time", heading, *(time.strftime(pattern) for time in clock))


EUROPEAN = WINDS.replace(",", ";").replace(".", ",")
SAME = {
    "clean": WINDS,
    "semicolons and decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("1000,5", "1.000,5"),
    "quoted decimal commas": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', WINDS),
    "thousands commas": column("pressure", "pressure (Pa)", '"52,450"', '"100,050"', '"25,000"'),
    "tabs": WINDS.replace(",", "\t"),
    "bars": "".join(f"| {line.replace(',', ' | ')} |\n" for line in WINDS.splitlines()),
    "aligned": WINDS.replace("3,\n", "3,NaN\n").replace(",", "   ").replace("4T0", "4 0"),
    "aligned on a web page": WINDS.replace("3,\n", "3,NaN\n").replace(",", "\xa0 \xa0"),
    "titles": 'sep=,\nWinds: time, lat and lon of "each\n\n' + WINDS,
    "commented header": "# made today\n# " + WINDS + "# the end\n",
    "blank rows": WINDS.replace("\n", "\n,,,,,,,,\n  \n\n"),
    "joined files": f"{HEADER}\n{ROWS[0]}\n\ufeff{HEADER}\n{ROWS[1]}\n{ROWS[2]}",
    "Windows": b"\xef\xbb\xbf" + WINDS.replace("\n", "\r\n").encode(),
    "UTF-16": WINDS.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": WINDS.encode("utf-16-le"),
    "old Mac": WINDS.replace("\n", "\r"),
    "ended with Ctrl-Z": WINDS.rstrip() + "\x1a",
    "marked UTF-8, but not": b"\xef\xbb\xbf" + WINDS.replace("lat,", "lat (°N),").encode("cp1252"),
    "quoted after a space": re.sub(r",([^,\n]+)", r', "\1"', WINDS),
    "Windows-1252": WINDS.replace("lat,", "lat (°N),").encode("cp1252"),
    "trailing separators": WINDS.replace("\n", ",,\n").replace(",,\n", "\n", 1),
    "a separator after each row": WINDS.replace("\n", ",\n"),
    "a comment as wide as a row": WINDS + "#" + ROWS[0] + "\n",
    "synonyms": WINDS.replace(HEADER, "Date Time,LATITUDE,Long,pre,SPD,dir,Sat ID,Method,QI"),
    "row of units": WINDS.replace("\n", "\nUTC,deg,deg,hPa,m/s,deg,,,%\n", 1),
    "cell of two lines": column("method", "method,remark", '1,"a\nb, ""c"""', "2,", "3,"),
    "stray quotes": column("method", "method,remark", '1,5" disk', '2,3" disk', "3,"),
    "Pa stated": column("pressure", "pressure (Pa)", "52450", "100050", "25000"),
    "Pa unstated": column("pressure", "pressure", "52450", "100050", "25000"),
    "wide brackets": column("pressure", "pressure（kPa）", "52.45", "100.05", "25"),
    "kPa": column("pressure", "pressure_kPa", "52.45", "100.05", "25"),
    "knots": column("speed", "speed [kt]", *(repr(v * 3600 / 1852) for v in (18.52, 9.26, 37.04))),
    "km/h": column("speed", "Wind speed in km/h", "66.672", "33.336", "133.344"),
    "0-360": column("lon", "lon", "300.1", "120.5", "179.75"),
    "positive west": column("lon", "lon (deg W)", "59.9", "-120.5", "-179.75"),
    "hemispheres": column("lat", "lat", "21.5°S", "10.25 N", "45"),
    "odd minus signs": WINDS.replace("-21.5", "−21.5").replace("-59.9", "59.9-"),
    "fractions": column("qi1", "qi1", "0.85", "0.98", "-9999"),
    "per cent signs": column("qi1", "qi1", "85%", "98 %", "n/a"),
    "satellite names": column("satellite", "satellite", "GOES-13", "Himawari-8", "57.0"),
    "method names": column("method", "method", "IR", "Visible", "cloudy vapor"),
    "day first": times("%d/%m/%Y %H:%M"),
    "month first": times("%m/%d/%y %I:%M:%S %p"),
    "dotted": times("%d.%m.%Y %H:%M"),
    "dotted clock": times("%d.%m.%Y %H.%M.%S"),
    "month names": times("%d-%b-%Y %H:%M UTC"),
    "ctime": times("%a %b %d %H:%M:%S %Y"),
    "digits": times("%Y%m%d%H%M"),
    "date and time": times("%Y/%m/%d,%H:%M", "date,time"),
    "date and HMM": times("%Y%m%d,%H%M", "date,time").replace(",0", ","),
    "parts": times("%Y,%m,%d,%H,%M", "year,month,day,hour,minute"),
    "zone": column("time", "time", *(f"2016-03-14T{t}+02:00" for t in ("07:52", "08:08", "10:30"))),
    "zone in heading": column(
        "time", "time (UTC-5)", *(f"2016-03-14 {t}" for t in ("00:52", "01:08", "03:30"))
    ),
    "since 1970": column("time", "time", "1457934720", "1457935680", "1457944200"),
    "spreadsheet days": column("time", "time", "42443.244444", "42443.255556", "42443.354167"),
    "CF": column("time", "time (minutes since 2016-03-14 06:00)", "-8", "8", "150"),
}


@pytest.mark.parametrize("form", SAME)
def test_every_usual_form_gives_the_same_values(tmp_path, form):
    winds, problems = decoded(write(tmp_path, SAME[form]))
    assert problems == []
    for name, values in WIND_VALUES.items():
        np.testing.assert_array_equal(winds[name].values, values, name)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (times("04/03/%Y %H:%M"), "line 2: the date '04/03/2016 05:52' is ambiguous"),
        (times("%H:%M"), "line 2: time '05:52' is not a date and time"),
        (times("%Y-%m-%d %H:%M", "time (local)"), "ambiguous: give them in UTC"),
        (WINDS.replace("speed", "speed (Beaufort)"), "the unit 'Beaufort'"),
        (WINDS.replace("pressure", "height"), "line 1: has no column for pressure"),
        (WINDS.replace("method", "lat"), "columns 2 ('lat') and 8 ('lat') both give lat"),
        (WINDS.replace("lat,", "lat,,"), "has 9 cells where the header has 10"),
        (WINDS.encode("utf-16")[:-1], "is UTF-16 text that is cut short"),
        (WINDS.replace(".", ",").replace(",\n", ",1\n"), "a decimal comma needs quotes"),
    ],
)
def test_what_is_ambiguous_gets_one_message(tmp_path, text, message):
    winds, [problem] = decoded(write(tmp_path, text))
    assert winds is None
    assert message in problem


@pytest.mark.parametrize(("name", "day"), [("2016030406.csv", "03-04"), ("2016040306", "04-03")])
def test_the_cycle_in_the_name_settles_day_and_month(tmp_path, name, day):
    winds, _ = decoded(write(tmp_path, times("04/03/%Y %H:%M"), name))
    assert winds["time"].values[0] == np.datetime64(f"2016-{day}T05:52")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (ROWS[1].replace("9.26", "fast"), "speed 'fast' is not a number"),
        (ROWS[1].replace("9.26", "18 kt"), "speed '18 kt' is not a number"),
        (ROWS[1].replace("9.26", '"9.26'), "is not a number"),
        (ROWS[1].replace("9.26,", ""), "has 8 cells where the header has 9"),
        (ROWS[1] + ",7", "has 10 cells where the header has 9"),
        (ROWS[1].replace("173", "Sputnik"), "'Sputnik' is not a known satellite"),
        (ROWS[1].replace("173", "70000"), "70000 is not a possible code"),
        (ROWS[1].replace("03-14", "02-30"), "is not a date and time"),
        ("#VALUE!" + ROWS[1][20:], "is not a date and time"),
    ],
)
def test_a_bad_row_costs_itself_and_is_named_by_its_line(tmp_path, row, cause):
    text = f"Title\n{HEADER}\n\n{ROWS[0]}\n{row}\n{ROWS[2]}\n"
    winds, [problem] = decoded(write(tmp_path, text))
    assert winds["lat"].values.tolist() == [-21.5, 45]
    assert problem.startswith("line 5: ")
    assert cause in problem


@pytest.mark.parametrize(
    ("headings", "pattern"),
    [("date,time", "%Y-%m-%d,%H:%M"), ("year,month,day,hour,minute", "%Y,%m,%d,%H,%M")],
)
def test_a_row_of_totals_is_no_wind_but_one_that_lacks_its_hour_is(tmp_path, headings, pattern):
    text = times(pattern, headings).replace(",06:08,", ",,").replace(",06,08,", ",,08,")
    totals = "Total" + "," * len(headings.split(",")) + "33.75,240.35,1775,64.82,560,,,183\n"
    winds, [problem] = decoded(write(tmp_path, text + totals))
    assert np.isnat(winds["time"].values).tolist() == [False, True, False]
    assert problem.startswith("line 5: time 'Total' is not a date")


@pytest.mark.parametrize(
    ("heading", "cell", "clock"),
    [
        ("time", "15", "15:00"),
        ("hhmm", "15", "00:15"),
        ("hms", "15", "00:15"),
        ("hms", "151000", "15:10"),
        ("time", "1500", "15:00"),
        ("time (HHMMSS)", "1500", "00:15"),
        ("time (HHMMSS)", "0552", "05:52"),
    ],
)
def test_the_heading_tells_a_clock_that_has_lost_its_leading_zeros(tmp_path, heading, cell, clock):
    winds, _ = decoded(write(tmp_path, times(f"%Y%m%d,{cell}", f"date,{heading}")))
    assert winds["time"].values[0] == np.datetime64(f"2016-03-14T{clock}")


def test_lines_are_counted_through_a_long_file(tmp_path):
    rows = [ROWS[0]] * 120_000
    rows[110_000] = ROWS[0].replace("18.52", "x")
    winds, [problem] = decoded(write(tmp_path, "\n".join([HEADER, *rows])))
    assert winds.sizes["obs"] == 119_999
    assert problem.startswith("line 110002: speed 'x'")


@pytest.mark.parametrize("pad", ["", " "])
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_the_encoding_is_that_of_the_whole_file_not_of_its_start(tmp_path, encoding, pad):
    heading, row = SOUNDINGS.splitlines(keepends=True)[:2]
    text = heading + row * 1500 + row.replace("=1+1", "Montréal" + pad)
    levels, problems = decoded(write(tmp_path, text.encode(encoding)))
    assert (levels["sounding"].values[-1], problems) == ("Montréal", [])


def test_many_bad_rows_are_counted_not_listed(tmp_path):
    _, problems = decoded(write(tmp_path, WINDS + "rubbish\n" * 50))
    assert problems[20:] == ["lines 25 to 54: 30 more rows are skipped"]


def test_rows_may_leave_off_their_empty_ends_but_not_be_cut_short(tmp_path):
    winds, problems = decoded(write(tmp_path, WINDS.replace(",\n", "\n").replace(",98", "")))
    assert (winds["method"].values.tolist(), problems) == ([1, 2, 3], [])
    winds, [problem] = decoded(write(tmp_path, WINDS[:-8]))
    assert winds.sizes["obs"] == 2
    assert "cut short" in problem


def test_units_are_decided_for_a_column_never_a_value(tmp_path):
    winds, _ = decoded(write(tmp_path, column("qi1", "qi1", "1", "0.5", "80")))
    assert winds["qi1"].values.tolist() == [1, 0.5, 80]
    winds, _ = decoded(write(tmp_path, column("pressure", "pressure", "500", "50000", "250")))
    assert winds["pressure"].values.tolist() == [500, 50000, 250]
    winds, _ = decoded(write(tmp_path, column("qi1", "qi1 (%)", "1", "0.5", "1")))
    assert winds["qi1"].values.tolist() == [1, 0.5, 1]


def test_a_skipped_row_has_no_say_in_the_units(tmp_path):
    text = column("qi1", "qi1", "0.85", "0.98", "0.5") + "Total,,,,,,,,2.33\n"
    winds, [_] = decoded(write(tmp_path, text))
    assert winds["qi1"].values.tolist() == [85, 98, 50]


@pytest.mark.parametrize("cycle", ["2016031409.0", '"2,016,031,409.00"', "2\xa0016\xa0031\xa0409"])
def test_the_labels_of_a_result_survive_a_spreadsheet(tmp_path, cycle):
    text = column("method", "cycle,thinned,float_bits", *[f"{cycle},1.0,32.0"] * 3)
    winds, problems = decoded(write(tmp_path, text))
    assert (winds.attrs["cycle"], winds.attrs["thinned"], problems) == ("2016031409", 1, [])
    assert winds["lat"].dtype == np.float32


def test_components_give_speed_and_direction(tmp_path):
    text = "time,lat,lon,pressure,u,v,sat\n2016-03-14 06:00,0,0,500,-3,-4,257\n"
    winds, _ = decoded(write(tmp_path, text))
    assert winds["speed"].item() == 5
    assert winds["direction"].item() == pytest.approx(36.8699)


def test_a_header_alone_is_an_empty_dataset(tmp_path):
    winds, problems = decoded(write(tmp_path, HEADER))
    assert (winds.sizes["obs"], problems) == (0, [])


@pytest.mark.parametrize(
    ("text", "simulated"),
    [
        (WINDS, False),
        ("# Simulated winds\n" + WINDS, True),
        (column("method", "source", "simulated", "", ""), True),
    ],
)
def test_a_title_or_a_source_labels_simulated_data(tmp_path, text, simulated):
    assert is_simulated(decoded(write(tmp_path, text))[0]) is simulated


def test_soundings_keep_their_names(tmp_path):
    levels, _ = decoded(write(tmp_path, SOUNDINGS))
    assert levels.attrs["kind"] == "sounding"
    assert levels["sounding"].values.tolist() == ["=1+1", "a, b", "Île", "d"]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("T (°C),Td (°C)", "20,10"),
        ("temp,dewpoint", "20,10"),
        ("temperature (F),dew point (F)", "68,50"),
        # At 10 °C the vapour pressure is 12.27 hPa, and at 20 °C saturation is 23.37 hPa.
        ("temperature,RH", "293.15,52.5"),
        ("temperature,mixing ratio (g/kg)", "293.15,7.727"),
        ("temperature,specific_humidity", "293.15,0.007668"),
    ],
)
def test_temperature_and_moisture_in_any_usual_unit(tmp_path, headings, cells):
    text = f"time,lat,lon,satellite,pressure,{headings}\n2016-03-14 06:00,0,0,257,1000,{cells}\n"
    levels, _ = decoded(write(tmp_path, text))
    assert levels["temperature"].item() == 293.15
    assert levels["dewpoint"].item() == pytest.approx(283.15, abs=0.05)
