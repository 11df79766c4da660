"""What the pages of winds, radiances, soundings and flags have in common."""
