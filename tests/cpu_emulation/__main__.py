"""Prints the instructions that each CPU executes to recognise a window, leaving out MicroPython's runtime."""

import by_path  # noqa: F401

from host_tools.benchmark.motion import swelling_stride
from host_tools.targets.replay import job_files
from trainer import models

from .board import CPUS, Board

SCRIPT = """
from viperhar.inference.activities import ActivityRecogniser
recogniser = ActivityRecogniser("model.vhm")
with open("samples.bin", "rb") as file:
    for _ in range(%d):
        file.readinto(recogniser.hop)
        recogniser.process(0)
"""
WINDOWS = 16

for name in ("everyday", "waist"):
    files = job_files(models.load(name), [swelling_stride(WINDOWS + 1)])
    for arch in CPUS:
        board, counts = Board(arch, counting=True), []
        for hops in (1, 1 + WINDOWS):
            board.run(SCRIPT % hops, files)
            counts.append(board.instructions)
        print(f"{name:9} {arch:10} {(counts[1] - counts[0]) // WINDOWS:,}")
