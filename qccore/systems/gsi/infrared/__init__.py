"""The QC of infrared sounders, after NOAA's GSI: one file a stage, put in order by `chain`."""
