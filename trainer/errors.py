"""The one exception that users see."""


class ViperharError(Exception):
    """Raised for any fault in the input or the set-up. The message is one line that names the cause and the remedy."""
