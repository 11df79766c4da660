"""Winds and radiances in BUFR, decoded by ecCodes and earth2bufr.

Winds. Of an element that occurs several times, the first is the observation's. Pressure is
0-07-004; speed and direction are 0-11-002 and 0-11-001, else u and v; satellite, method and zenith
are 0-01-007, 0-02-023 and 0-07-024. The producer is the first centre in the data, since the header
often names a relay. `over_land` is 0-08-012, with a coast as land. The producer's forecast follows
time significance 4: 0-11-095 and 0-11-096, or a second speed and direction. A missing second is 0.

Of several confidences in a block, the speed's is taken, else the direction's, u's or the
pressure's. `expected_error` is application 7 in 3-10-077, and otherwise 4 from NESDIS, 103 from JMA
and 3 from others, as GSI takes it. `variation` is the first 0-25-148. The "older" templates include
3-10-067.

Radiances. Channels go by number, never by position. A slot numbered 0, or not at all, is padding,
and one whose number is repeated or garbage is left out. A channel with no value is an observation,
and a radiance of zero or less has no brightness temperature.
- CrIS's resolution comes from the spacing of its bands, else from any channel above 1,305. 3-10-060
  has room for numbers to 2,046; a message with more spells the template out with a wider field.
- IASI's band limits may be channels or sample numbers; only the former were tried on a real file.
- AMSU-A within AIRS's messages is a dataset of its own, as is each instrument of ATOVS.
- ATMS gives antenna temperatures where it has no others, with a notice.
- An SSMIS field of view holds the groups in which it has a value: 1–7 with 24, 8–11 with 17 and 18,
  12–16, and 19–23. Possible ice is ice; a coast, its vicinity and inland water are mixed.
- Geostationary channels are told by frequency. Those of Meteosat, MTSAT, Himawari and GOES get
  their usual numbers, and any other its wavelength: 1080 for 10.8 µm.
"""

from qccore.readers.bufr.bulletins import holds_bufr
from qccore.readers.bufr.reader import read
from qccore.readers.contract import Format

FORMAT = Format("BUFR", lambda source: holds_bufr(source.head), read)
