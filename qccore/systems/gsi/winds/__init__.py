"""GSI's rules for satellite winds."""
