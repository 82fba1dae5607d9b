"""Hardware that is not there: a simulated IMU, and the boards that `emulate` puts behind a serial port.

`chip.py`, `mpu.py` and the `unix_` modules also run on unix MicroPython, so they keep to its subset of Python.
"""
