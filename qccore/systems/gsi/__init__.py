"""The rules of NOAA's GSI."""
