"""Satellite soundings: their columns, moisture, limits, lists and descriptors.

The validity limits themselves are valid, and a value within 0.00005 K of one is on it, so that
neither 32-bit storage nor a conversion from °C moves it across. Beyond 1000 hPa, those of 1000 hPa
hold. In a list, any humidity or `moisture` stands for the dewpoint, `#` starts a comment, and
letter case, separators and encoding are free. The CMC word of a sounding is 0.
"""
