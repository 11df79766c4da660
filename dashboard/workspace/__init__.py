"""The datasets that pages draw from: those that all tabs share, and a browser's uploads."""
