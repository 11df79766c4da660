"""Duty monitoring: the history of each cycle's statistics, and the alerts drawn from it.

verdict → tally → history → measures → baseline → findings → board. `duty.Duty` is the way in.

The usual, with the default numbers. Its centre and spread are the mean and standard deviation of
the same hour of 20 days, once the median and its absolute deviation have set outliers aside. The
spread is never less than sampling noise. Counts are compared by their square roots, shares by the
arcsine of that, and spreads by their logarithms. O−B is that of what passes QC, passive channels
and monitored satellites included, and each kind of background is followed apart.
- A change needs 3σ for a source's received count and otherwise 4σ, widened by Student's t. For a
  whole source this relents, to no less than 3σ, as the change grows.
- For a part it is stricter by the number of parts, unless the change is four times the least that
  counts. A shift that most of 15 neighbouring channels share needs 3σ. A method with under 3% of a
  satellite's winds may come and go.
- An empty patch of 10° cells, or stretch of half hours, must be 2 to 4.5 times the largest on any
  earlier day, the more the shorter the history. A polar orbiter's swaths move, so its regions are
  bands of latitude, and its gap in time must hold 15%.
- The cause named for a fall is the check whose share rose most, of those beyond their own scatter.
- After a change of profile, what depends on verdicts is compared only with cycles under the new
  one, once there are three at that hour. After 60 days with no data the history starts anew.

The clock. A source is judged once 85% of its usual count is in, and until then keeps its last
alerts. `late` compares with the tenth percentile of arrivals 20 minutes earlier, a grace that ends
10 minutes before the forecast; it needs 3 days of arrivals. A feed once recorded on time never
becomes a replay, nor does `--live` with no data. A cycle dated over a week ahead (6 hours, if live)
is recorded, but not taken for the newest. Rows dated over a day from the rest of their file, and
under 5% as many as its fullest cycle, are a problem and make no cycle.

The files. The history knows by whole paths where each satellite's counts came from. It keeps them
if a file is deleted, moved or unreadable, and drops them if it is emptied or mended of a later
cycle. If a changed file's satellite also had data in one that has gone, the fuller counts stay. A
file rewritten under one name for each cycle keeps its earlier cycles, and emptying it then takes
nothing back. What schema 1 recorded has no paths, and gives way only to counts at least as full. A
dataset too large for memory is skipped, and the server tries it again, from each minute to hourly.
"""
