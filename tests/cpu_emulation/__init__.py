"""Runs the firmware's real machine code for any CPU, with no MicroPython image.

CPython runs the bytecode's share of the firmware (board.py). Each viper, native or assembly function is replaced by
the code that mpy-cross made for it (mpy.py), on an emulated core (cores.py, xtensa.py). What that code asks of
MicroPython's runtime is answered from Python (runtime.py).

`python -m cpu_emulation`, in the folder above, prints each CPU's instructions a window.
"""
