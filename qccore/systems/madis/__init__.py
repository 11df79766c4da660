"""The sounding checks of NOAA's MADIS."""
