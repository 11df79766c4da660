"""From paths to Datasets: finding, decoding, caching and merging files, and holding the result."""
