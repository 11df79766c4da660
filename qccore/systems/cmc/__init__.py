"""The rules of the Canadian Meteorological Centre (CMC)."""
