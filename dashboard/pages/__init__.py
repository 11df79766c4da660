"""The pages, each a package or module with a `PAGE`."""
