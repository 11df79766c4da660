"""CMC's chain for microwave and geostationary radiances. Every failure sets its bits."""
