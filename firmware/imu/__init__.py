"""IMU drivers. To add one, write a module with a class `Driver`, and add a row to `FAMILIES` in find.py."""


class SensorError(Exception):
    """The arguments are a code of the serial protocol and a message."""
