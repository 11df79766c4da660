"""The pages, by their names in the URL."""

from importlib import import_module

from dashboard.frame.page import Page

TITLES = {
    "overview": "Overview",
    "winds": "Winds",
    "radiances": "Radiances",
    "flags": "Flags",
    "soundings": "Soundings",
    "tuning": "Tuning",
    "onboarding": "Onboarding",
    "files": "Files",
}
DATA_PAGES = {"amv": "winds", "radiance": "radiances", "sounding": "soundings"}


def page_named(name: str) -> Page:
    """The page with this name in the URL."""
    return import_module(f"dashboard.pages.{name}").PAGE
