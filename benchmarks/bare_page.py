"""The yardstick for the browser: one slider over `datashade` with `by`, and no QC."""

import sys

import datashader as ds
import holoviews as hv
import pandas as pd
import panel as pn
from bokeh.settings import settings
from holoviews.operation.datashader import datashade

from qccore.simulate import demo


def page(winds: pd.DataFrame) -> pn.Column:
    slider = pn.widgets.FloatSlider(name="speed", start=0, end=50, value=3)

    def points(limit: float) -> hv.Points:
        kept = pd.Categorical.from_codes((winds["speed"] >= limit).astype("int8"), ["no", "yes"])
        return hv.Points(winds.assign(kept=kept), ["lon", "lat"], ["kept"])

    shaded = datashade(hv.DynamicMap(pn.bind(points, slider)), aggregator=ds.by("kept"))
    return pn.Column(slider, shaded.opts(frame_width=640, frame_height=420))


if __name__ == "__main__":
    settings.resources.set_value("server")
    hv.extension("bokeh")
    observations = demo.entries()[-5].load()
    if sys.argv[1:] and sys.argv[1].isdecimal():  # So many of the points.
        observations = observations.isel(obs=slice(int(sys.argv[1])))
    winds = observations[["lon", "lat", "speed"]].to_dataframe().reset_index(drop=True)
    server = pn.io.server.get_server(lambda: page(winds), address="127.0.0.1", port=0)
    server._tornado._websocket_origins = {f"127.0.0.1:{server.port}"}
    server.start()
    print(f"The bare page is at http://127.0.0.1:{server.port}/", file=sys.stderr, flush=True)
    server.io_loop.start()
