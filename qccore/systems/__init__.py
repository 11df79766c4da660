"""The chains of each centre, built from the engine's steps."""
