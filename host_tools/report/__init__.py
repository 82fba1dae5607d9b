"""The self-contained web page of `evaluate --html` and `run --html`."""
