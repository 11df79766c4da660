"""Tests in a real Chromium. As a package, they can share it and let it go when they end."""
