"""IMU drivers. To add one, write a module with a class `Driver`, and add a row to `FAMILIES` in find.py."""

# A caller asks for the gyroscope in one of these ways.
GYROSCOPE_OFF, GYROSCOPE_REQUIRED, GYROSCOPE_IF_PRESENT = 0, 1, 2


class SensorError(Exception):
    """The arguments are an error code of the serial protocol, and a message."""
