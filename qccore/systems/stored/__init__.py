"""The decisions that files store, as a system: their reasons, and further screening."""
