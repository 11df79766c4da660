"""Infrared, microwave and geostationary radiances: their channels, quantities and profiles."""
