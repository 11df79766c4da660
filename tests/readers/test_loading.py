import numpy as np
import pandas as pd
import pytest

import qccore
from qccore.engine.verdict import reason_names
from qccore.results import write_observations
from tests.readers.samples import WINDS, winds, write

SPREAD = WINDS.replace("06:08", "09:00").replace("08:30", "09:01")


def cycles(*paths, **options):
    return {d.attrs["cycle"]: d["lat"].values.tolist() for d in qccore.read(*paths, **options)}


def test_with_no_stated_cycle_each_goes_to_the_nearest_and_the_earlier_on_a_tie(tmp_path):
    path = write(tmp_path, SPREAD, "20160314061_9999999999.csv")
    assert cycles(path) == {"2016031406": [-21.5, 10.25], "2016031412": [45]}


def test_the_option_comes_before_the_file_and_the_file_before_its_name(tmp_path):
    assert list(cycles(write(tmp_path, SPREAD, "w2016031407.csv"))) == ["2016031407"]
    write_observations(winds(), stated := tmp_path / "2016031407.nc")
    assert list(cycles(stated)) == ["2016031406"]
    assert cycles(write(tmp_path, SPREAD), cycle="2016031409") == {"2016031409": [-21.5, 10.25, 45]}


def test_observations_with_no_time_are_not_lost(tmp_path):
    some = write(tmp_path, WINDS.replace("2016-03-14T06:08:00Z", ""))
    assert cycles(some) == {"2016031406": [-21.5, 10.25, 45]}
    none = write(tmp_path, WINDS.partition("\n")[0] + "\n,7,0,500,9,9,257,1,85\n", "none.csv")
    assert cycles(some, none) == {"2016031406": [-21.5, 10.25, 45, 7]}
    assert "neither a cycle nor any time" in qccore.read(none)[0].attrs["notices"]


def test_what_is_skipped_warns_and_nothing_read_is_an_error(tmp_path):
    empty = write(tmp_path, "", "empty")
    with pytest.warns(qccore.InputWarning, match="empty: the file is empty"):
        assert len(qccore.read(tmp_path / "empty", write(tmp_path))) == 1
    for paths, cause in (
        ([empty], "is empty"),
        ([tmp_path / "no"], "no such file"),
        ([], "no obs"),
    ):
        with pytest.raises(qccore.InputError, match=cause):
            qccore.read(*paths)


def test_the_reference_winds_agree_when_shuffled_and_split_among_files(shared, tmp_path):
    cases = pd.read_csv(shared / "amv/2016030306_cases.csv", dtype=str).sample(
        frac=1, random_state=1
    )
    expected = pd.read_csv(shared / "amv/2016030306_cases.expected.csv").loc[cases.index]
    # The parts differ in their columns, too: the first has no wind with an RFF.
    cases = cases.sort_values("rff", key=pd.notna, kind="stable")
    for n, rows in enumerate(np.split(np.arange(6000), [1000, 1001, 4000])):
        part = cases.iloc[rows].dropna(axis=1, how="all")
        part.to_csv(tmp_path / f"2016030306_{n}.csv", index=False)
    [observations] = qccore.read(tmp_path)
    verdict, expected = qccore.run(observations), expected.loc[cases.index]
    assert np.array(reason_names(verdict))[verdict["reason"]].tolist() == list(expected["reason"])
    assert verdict["flags"].values.tolist() == list(expected["flags"])
