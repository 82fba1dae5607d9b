"""The self-contained web pages of `--html`."""
