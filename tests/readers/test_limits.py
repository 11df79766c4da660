import gzip
import json
import os
import resource
import subprocess
import sys
import tarfile

import netCDF4

from tests.readers.bufr.dumps import cris_spectrum, cris_view, message, tables
from tests.readers.samples import WINDS, write
from tests.readers.test_archives import tar


def declare(path, sizes, **attrs):
    with netCDF4.Dataset(path, "w") as file:
        file.setncatts(attrs)
        for dim, size in sizes.items():
            file.createDimension(dim, size)
        for name in WINDS.partition("\n")[0].split(","):
            file.createVariable(name, "f4", next(iter(sizes)), zlib=True)
        if "channel" in sizes:
            file.createVariable("channel", "i4", "channel", zlib=True)


def test_input_past_the_limits_is_refused_under_a_cap_of_2_gb(tmp_path):
    header = gzip.compress(WINDS.encode())
    write(tmp_path, header + gzip.compress(b"0" * 10**7) * 2000, "a_20_gb.gz")
    write(tmp_path, header + gzip.compress(b"\n" * 10**7) * 5, "b_lines.gz")
    declare(tmp_path / "c_winds.nc", {"obs": 10**10}, kind="amv")
    sizes = {"fov": 10**7, "channel": 8000}
    declare(tmp_path / "d_views.nc", sizes, kind="radiance", instrument="iasi", satellite=3)
    bomb = gzip.compress(b"0" * 10**7) * 25
    write(tmp_path, tar({f"{n}.gz": bomb for n in range(20)}), "e_members.tar")
    write(tmp_path, gzip.compress(tar({f"{n}.gz": bomb for n in range(2)})), "f_twice.tar.gz")
    write(tmp_path, tar({"a": {"size": 10**11}}, format=tarfile.GNU_FORMAT), "g_member.tar")
    write(tmp_path, tar({"a": {"size": 4 * 10**9, "type": tarfile.XHDTYPE}}), "h_header.tar")
    layout = cris_view(1) + cris_spectrum(range(1, 432), 250)
    scans = message("NC021206", layout, 2000) * 2000
    write(tmp_path, tables({"NC021206": layout}) + scans, "da_dump")
    done = subprocess.run(
        [sys.executable, "-m", "dashboard", "check", "--json", tmp_path],
        capture_output=True,
        timeout=60,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9)),
    )
    assert done.returncode == 2
    assert [problem["cause"].split(";")[0] for problem in json.loads(done.stdout)["problems"]] == [
        "unpacks to more than the limit of 200 times its own size",
        "has more lines than the limit of 40,000,000",
        "declares 10,000,000,000 observations, over the limit of 40,000,000",
        "declares 80,000,000,000 radiances, over the limit of 1,500,000,000",
        "declares 1,724,000,000 radiances, over the limit of 1,500,000,000",
        *["unpacks to more than the limit of 200 times its own size"] * 22,
        "unpacks to more than the limit of 16 GB",
        "a member's header is damaged, and that member is lost",
    ]
