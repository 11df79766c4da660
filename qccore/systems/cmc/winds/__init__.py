"""CMC's chain for winds: one file a stage, put in order by `chain`."""
