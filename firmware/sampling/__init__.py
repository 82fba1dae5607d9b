"""Turns an IMU's frames, at whatever rate it has, into hops of samples at exactly 50 Hz."""
