"""An onboarding study as plots, maps and tables, for both the page and its report."""
