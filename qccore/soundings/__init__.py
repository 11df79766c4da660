"""Satellite soundings: their columns, moisture, limits, lists and descriptors."""
