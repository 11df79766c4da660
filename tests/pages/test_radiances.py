import numpy as np
import pytest
import xarray as xr

from dashboard.pages.radiances.charts import stacked
from dashboard.pages.radiances.spectrum import MOST_BARS, Axis, Spectrum
from qccore.radiances.instrument_flags import SWITCHES
from qccore.results import write_observations
from tests.pages import drawing
from tests.pages.drawing import draw, workspace

VIEWS = (
    "channels",
    "channel",
    "view",
    "departures",
    "flags",
    "instrument",
    "stored",
    "list",
    "checks",
)
PAIR = ("fov", "channel")


def radiances(instrument, channels, views=4, attrs=None, **variables):
    """Views at 250 K, at 30°S, 0°, 30°N and 60°N."""
    given = {
        "time": ("fov", np.full(views, np.datetime64("2024-01-15T00", "ns"))),
        "lat": ("fov", 30.0 * (np.arange(views) % 4) - 30),
        "lon": ("fov", np.zeros(views)),
        "brightness_temperature": (PAIR, np.full((views, len(channels)), 250.0)),
        **variables,
    }
    return xr.Dataset(
        {name: value for name, value in given.items() if value is not None},
        {"channel": list(channels)},
        {"kind": "radiance", "cycle": "2024011500", "instrument": instrument, "satellite": 224}
        | (attrs or {}),
    )


@pytest.fixture
def serve(tmp_path):
    def served(observations):
        write_observations(observations, tmp_path / "radiances.nc")
        return workspace(tmp_path / "radiances.nc")

    return served


def page(served, view="channels", **query):
    return draw(served, {"page": "radiances", "view": view, **query})


@pytest.fixture
def exported(monkeypatch):
    """A view's CSV, as a dictionary for each row."""
    pictures, collect_updates = [], drawing.collect_updates

    class Kept:
        def __enter__(self):
            self.collecting = collect_updates()
            pictures.append(self.collecting.__enter__())
            return pictures[-1]

        def __exit__(self, *failure):
            return self.collecting.__exit__(*failure)

    monkeypatch.setattr(drawing, "collect_updates", Kept)

    def export(name, served, view, **query):
        page(served, view, **query)
        header, *rows = pictures[-1].exports[name]()
        return [dict(zip(header, row, strict=True)) for row in rows]

    return export


@pytest.mark.parametrize(
    ("file", "size"),
    [
        ("bufr/crit_202.bufr", "15 views × 1,305 channels"),
        ("bufr/amsa_55.bufr", "660 views × 15 channels"),
        ("bufr/mhsa_55.bufr", "1,170 views × 5 channels"),
        ("bufr/atms_201.bufr", "189 views × 22 channels"),
        ("bufr/smis_49.bufr", "90 views × 5 channels"),
        ("bufr/ias1_240.bufr", "120 views × 8,461 channels"),
        ("bufr/iasi_241.bufr", "59 views × 300 channels"),
        ("bufr/airs_57.bufr", "96 views"),
        ("bufr/b005_89.bufr", "320 views"),
        ("infrared/cris.nc", "300 views × 48 channels"),
        ("infrared/goes_sounder.nc", "60 views × 16 channels"),
        ("ioda/amsua_metop-b.20211211T210000Z.nc4", "9,009 views × 15 channels"),
    ],
)
def test_every_view_of_the_reference_files(shared, file, size):
    served = workspace(shared / file)
    said = {view: page(served, view) for view in VIEWS}
    assert size in said["channels"]
    assert "Histogram" in said["channel"]
    assert "Spectrum of view 1" in said["view"]
    raw = file.startswith("bufr")
    assert ("have no departures" in said["departures"]) == raw
    if raw:
        assert ("No radiance is kept" if "smis" in file else "that could run") in said["channels"]
    assert ("night 033077 bit 9" in said["instrument"]) == ("crit" in file)
    assert ("against the rerun" in said["stored"]) == ("ioda" in file)


def test_a_dead_channel_says_why_it_keeps_nothing(shared):
    said = page(workspace(shared / "bufr/amsa_55.bufr"), "channel", channel=7)
    assert "No radiance is kept. The main reason is “Missing value” (660 of 660)" in said


def test_window_channels_over_antarctica_say_what_lies_under_them(shared):
    said = page(workspace(shared / "bufr/smis_49.bufr"))
    assert "The main reason is “Land or sea ice” (450 of 450)" in said
    assert "31 over land, 56 over sea ice, 3 over mixed surface." in said


def test_raw_radiances_are_explained_without_what_they_cannot_have(serve):
    said = page(serve(radiances("iasi", [1, 2], scan_position=("fov", [7, 8, 9, 10]))), "view")
    assert "scan position 7" in said and "Zenith angle" not in said.partition("Thresholds for")[0]
    assert "? Instrument flags not evaluated" in said
    assert "weight (K⁻²)" not in said
    assert "no departure, transmittance or Jacobians from a model" in said


def test_what_kept_means_names_the_steps_by_their_titles(serve):
    said = page(serve(radiances("amsua", [8, 9])))
    sentence = said.partition("here means: ")[2].partition(".")[0]
    assert "“Rogue departure”, “Companion channel” not evaluated" in sentence
    assert "rogue" not in sentence and "companion" not in sentence


def test_the_demonstration_has_a_control_for_every_flag():
    served = workspace()
    query = {"data": "radiance_cris_full_224_simulated", "channels": "714,1578"}
    said = {view: page(served, view, reason="cloud", **query) for view in VIEWS}
    assert all(switch.meaning in said["channels"] for switch in SWITCHES.values())
    assert "rejects words band 2 det. 1" in said["instrument"]
    assert "Cloud top" in said["view"]
    assert "after QC, uncorrected" in said["departures"]


@pytest.fixture
def flagged(serve):
    """In band 2, view 1 has bits 2 and 5 of 0-33-077, and view 3 has bit 1."""
    words = np.zeros((4, 3), np.int32)
    words[0, 1], words[2, 1] = 2**17 + 2**14, 2**18
    return serve(
        radiances(
            "cris",
            [1, 713, 714, 1305],
            flags_033077=(("fov", "band"), words),
            detector=("fov", [7, 1, 7, 2]),
            scan_position=("fov", [1, 1, 2, 2]),
        )
    )


def test_the_breakdown_follows_switches_and_filters(flagged, exported):
    def rejects(**query):
        rows = exported("Each channel by reason", flagged, "channels", **query)
        return {row["channel"]: (row["kept"], row.get("instrument", 0)) for row in rows}

    assert rejects() == {1: (4, 0), 713: (4, 0), 714: (3, 1), 1305: (4, 0)}
    assert rejects(**{"infrared.flags.033077.1": True})[714] == (2, 2)
    assert rejects(region="south", channels="714,1146") == {714: (0, 1)}
    assert rejects(box="-10,90,-5,5")[714] == (3, 0)


def test_flags_by_band_detector_and_position(flagged, exported):
    first, *_ = exported("Flags by band and detector", flagged, "instrument")
    assert list(first.values()) == [
        "033077 bit 1: degraded overall quality",
        "no",
        1,
        0,
        1,
        0,
        0,
        0,
        1,
    ]
    assert list(first)[-3:] == ["det. 1", "det. 2", "det. 7"]
    cells = exported("Faults by scan position", flagged, "instrument")
    hit = [cell for cell in cells if cell["words with it"]]
    assert sorted(cell["scan position"] for cell in hit) == [1, 1, 2]
    assert [(cell["words with it"], cell["words"]) for cell in hit] == [(1, 6)] * 3
    assert [cell["share (%)"] for cell in hit] == pytest.approx([100 / 6] * 3)
    assert "No view has a fault" in page(flagged, "instrument", channels="1,713")


def test_a_switch_says_what_it_would_change(flagged):
    said = page(flagged)
    assert "(033077 bit 1). Would reject 1 of the views." in said
    assert "(033077 bit 2). Changes nothing" in said
    assert "(033077 bit 3). No view has this flag." in said
    assert "Would reject 1" in page(flagged, scope=224)


def test_bits_by_channel_lead_to_their_views(flagged, exported):
    rows = exported("Flag bits by channel", flagged, "flags")
    assert [np.nan_to_num(row["bit 9 (% of the channel's radiances)"]) for row in rows] == [
        0,
        0,
        25,
        0,
    ]
    assert "1 in view" in page(flagged, "channel", channel=714, bit=9)
    said = page(flagged, "view", channel=714, picked=0)
    assert "Rejected: Instrument flags CSV Channel 714 (1,210 cm⁻¹)" in said
    assert "invalid overall quality (band 2)" in said


@pytest.mark.parametrize(("centre", "raw"), [("gsi", 0.5), ("cmc", -0.5)])
def test_the_correction_is_undone_with_its_centre_s_sign(serve, exported, centre, raw):
    # With σ = 1 K the last view is a rogue.
    observations = radiances(
        "amsua",
        [9],
        attrs={"stored_by": centre},
        departure=(PAIR, [[0.0], [1.0], [2.0], [21.0]]),
        bias_correction=(PAIR, np.full((4, 1), 0.5)),
        observation_error=(PAIR, np.ones((4, 1))),
        brightness_temperature=(PAIR, np.full((4, 1), 220.0)),
        stored_kept=(PAIR, np.ones((4, 1), np.int8)),
        scan_position=("fov", [10, 10, 11, 11]),
    )
    served = serve(observations)
    (mean,) = exported("Mean by channel", served, "departures")
    assert list(mean.values())[2:] == pytest.approx([6 + raw, 6, 1 + raw, 1])
    (spread,) = exported("Spread by channel", served, "departures", qc="after")
    assert spread["after QC (K)"] == pytest.approx((2 / 3) ** 0.5)
    scan = exported("Mean across the scan", served, "departures")
    assert [row["Mean O−B (K)"] for row in scan if row["series"] == "after QC"] == [0.5, 2]
    assert "kept in the file only 1" in page(served, "stored")


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ({"channel": 700}, "no channel 700. Go to the nearest, 713"),
        ({"channels": "2,3"}, "no channel from 2 to 3"),
        ({"reason": "rogue"}, "no check called “rogue”"),
        ({"reason": "range"}, "No radiance here is “Temperature range”"),
        ({"view": "view", "picked": 4}, "no view 5"),
        ({"region": "antarctic"}, "No observation passes the filters"),
        ({"radiance.satellites.224.status": "monitored"}, "is monitored. Try it as active"),
    ],
)
def test_an_empty_view_says_why(flagged, query, said):
    assert said in page(flagged, **query)


@pytest.mark.parametrize(
    "observations",
    [
        radiances("cris", [5], views=1),
        radiances("newcomer", [3, 9], brightness_temperature=(PAIR, np.full((4, 2), np.nan))),
        radiances("iasi", [1, 9000], lat=("fov", np.full(4, np.nan))),
        radiances("mhs", [1, 2], present=(PAIR, np.tile([True, False], (4, 1)))),
        radiances("cris", [1, 2], brightness_temperature=None, radiance=(PAIR, np.eye(4, 2) / 20)),
        radiances("amsua", [5], departure=(PAIR, [[np.inf], [np.nan], [0], [1]])),
    ],
)
def test_sparse_data_draw_in_every_view(serve, observations):
    served, last = serve(observations), int(observations["channel"][-1])
    said = {view: page(served, view, channel=last) for view in VIEWS}
    assert f"Channel {last}" in said["channel"]
    assert ("was not observed" if "present" in observations else "Flag word") in said["view"]


def test_no_radiances(tmp_path):
    assert all("No radiances are loaded" in page(workspace(tmp_path), view) for view in VIEWS)


@pytest.mark.parametrize(("instrument", "count"), [("cris", 2211), ("iasi", 8461)])
def test_many_channels_share_bars_that_lose_nothing(instrument, count):
    spectrum = Spectrum.of(radiances(instrument, range(1, count + 1), views=1))
    axis = Axis(spectrum, np.arange(count), by_wavenumber=True)
    assert axis.pooled(np.ones(count)).sum() == count
    assert (spectrum.band[axis.starts] == spectrum.band[axis.ends]).all()
    layers = {"kept": (np.full(count, 3), "#000"), "cloud": (np.ones(count, int), "#111")}
    kept, cloud = stacked(axis, layers, np.full(count, 4))
    assert len(kept.left) <= MOST_BARS
    assert ({*kept.top}, {*cloud.bottom}, {*cloud.top}) == ({75}, {75}, {100})
    assert axis.channel_at(900.1) == {"cris": 401, "iasi": 1021}[instrument]
