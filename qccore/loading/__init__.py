"""From paths to Datasets: finding, decoding, caching and merging files, and holding the result.

Finding. Names that start with `.` or `~$`, or end as half-written files do (`.part`, `.tmp`, `~`
and the like), are passed over in silence, as are SQLite's journals and the system's litter.

Cycles. On a tie the earlier one wins. An observation with no time joins its file's commonest cycle.
A file with no time at all joins the newest data of its kind and stream, or else goes by when it was
written, with a notice. A time of exactly 1970-01-01 00:00 is absent.

Merging. Simulated data never join real data. Copies count once, unless they state different cycles.
A column or channel is absent for the files that lack it. Where files differ in a channel's own
values the first holds, with a notice. 32-bit values keep their decimal digits beside 64-bit ones,
so that one on a limit stays there. Soundings of the same name get a number in front, as in `2:7`. A
column is implausible outside 11–1,100 hPa, 0–250 m/s, or 50–400 K (from 150 K for infrared).

Runs. Two files are compared on a sample of times, places, satellites and methods, and are runs if
over half of the smaller one's are in the other. Dates in their names are ignored. A cycle in which
both have exactly the same data counts once. A history also compares new files with earlier ones
while these exist; the run that it followed first keeps its series with no `@`, and `runs.json`
keeps the names.

Decoding takes up to eight processes. After a crash or a timeout a file gets a second try, in which
BUFR is decoded message by message. A file is decoded again when it, a twin, a `bufr.` setting or
satqc changes. The least recently used go from the cache, but an unpacked copy is spared ten
minutes.
"""
