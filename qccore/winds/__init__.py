"""Atmospheric motion vectors: their columns, quantities, satellites, thinning and statistics."""
