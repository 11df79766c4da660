import pytest

import qccore
from qccore.loading import inventory
from qccore.results import write_observations
from tests.readers.samples import radiances, winds


def test_winds():
    found = inventory.describe(winds(method=[1, -1, 3]))
    fields = {field.name: field for field in found.fields}
    assert (found.first_time, found.last_time) == ("2016-03-14T05:52:00Z", "2016-03-14T08:30:00Z")
    assert [(s.id, s.count) for s in found.satellites] == [(57, 1), (173, 1), (257, 1)]
    assert fields["qi1"] == inventory.Field("qi1", "%", 85, 98, 91.5, pytest.approx(1 / 3))
    assert (fields["method"].minimum, fields["method"].missing) == (1, pytest.approx(1 / 3))
    checks = {check.name: check for check in found.checks}
    assert checks["speed"].can_run
    assert not checks["zenith"].can_run
    assert "zenith" in checks["zenith"].why_not


def test_large_profiles_are_sampled_from_first_view_to_last(tmp_path, monkeypatch):
    monkeypatch.setattr(inventory, "SAMPLE_VALUES", 100)
    write_observations(radiances(views=50), tmp_path / "a.nc")
    found = inventory.describe(qccore.read(tmp_path / "a.nc")[0])
    [profile] = [field for field in found.fields if field.sampled]
    assert (profile.name, profile.minimum, profile.maximum) == ("transmittance", 10, 49031)
    assert found.count == 150
