import numpy as np
import pytest

import qccore
from qccore.chains import inputs
from qccore.engine.describing import explain
from tests.winds.cases import checks, departing, names, winds


@pytest.mark.parametrize("real", ["float32", "float64"])
@pytest.mark.parametrize("fill", [-999, 9999, 9.97e36, np.inf])
def test_an_impossible_model_wind_is_absent(real, fill):
    rows = [
        {"u_background": fill, "v_background": 0},
        departing(1, u_analysis=0, v_analysis=fill),
        departing(1),
        {"u_background": -250, "v_background": 0},
    ]
    verdict = qccore.run(winds(*rows, real=real))
    assert names(verdict) == ["kept", "kept", "kept", "background"]
    assert not checks(verdict, "evaluated", 0) & {"background", "departure", "varqc"}
    assert verdict["pge"][1] == verdict["pge"][2]


def test_the_required_values_are_spelt_out_only_where_one_is_wrong():
    observations, profile = winds({}, {"pressure": np.nan}), qccore.Profile()
    good, bad = (explain(inputs(observations, profile), n).lines[0].value for n in (0, 1))
    assert good == "nothing absent"
    assert "pressure absent" in bad
