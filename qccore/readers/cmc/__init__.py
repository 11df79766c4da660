"""What CMC's BURP and SQLite files share: the same reports, made of BUFR elements.

`codtyp` 188 is winds; 164, 181, 182 and 192 are AMSU-A, AMSU-B, MHS and ATMS; 183, 186, 193 and 202
are AIRS, IASI and CrIS at normal and full resolution; 185 is geostationary radiances; and 168, 180
and 184 name their instrument in 002019. Others are skipped and counted. The satellite is 001007,
else the station's name.

The stage comes from BURP's summary record, else from the file's name or the three folders above it;
a path that says `dbase` or `sw_qc` holds over the summary. `bgckalt` and `postalt` are thinned, and
so are the winds of `derivate`. A wind's word has every bit of its direction, speed or components.

Winds: 007004 pressure, 011001 and 011002 direction and speed, else 011003 and 011004, whose
departures give the background and analysis; 002023 method, 002153 frequency, 001031 or 001033
producer, 033007 the primary indicator, 033194 `qi2`, 007024 zenith and 008012 land or sea.

Radiances: 002150 or 005042 channel, 012163 or 012063 temperature, 012233 bias correction, 005043
scan position (for CrIS 005045, and 005043 is the detector), 005041 scan line, 007025 solar zenith,
013039 ice or snow, 020010 cloud, 020029 rain and 033078 geolocation.

BURP may be random-access or sequential, grouped or not. By `btyp` >> 5, block 160 holds positions,
96 and 97 information, 33 and 35 winds, 289 and 291 radiances, and 225, 227, 481 and 483 their
flags. `bfam` 0 is observed, 14 O−B and 12 O−A; 10 is an error, of radiances with `bkstp` 14 and of
the winds' background with 15. If the directory is damaged, the records are found without it.

SQLite needs the tables, not views, `header` (`id_obs`, `lat`, `lon`, `codtyp`, `date`, `time`) and
`data` (`id_obs`, `varno`, `vcoord`, `obsvalue`), in any case. `vcoord` is Pa or a channel, and any
element above may be a `varno`. NULL, −999, −9999 and text are absent. The name `YYYYMMDDHH_family`
gives the cycle. A damaged page costs its rows and sometimes a few more.

`header` may add `id_stn`, `id_sat`, `instrument`, `wind_comp_method`, `zenith`, `solar_zenith`,
`fov`, `land_sea`, `terrain_type` and `cloud_cover`; `data` may add `flag`, `omp`, `oma`,
`bias_corr`, `obs_error` and `fg_error`.
"""
