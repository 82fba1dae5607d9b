"""Activity recognition in integers. This folder is the package `viperhar` on a board.

Rules that every viper kernel here keeps, because the ports and compilers differ:

- Loads through ptr8 and ptr16 are unsigned, so 16-bit signals are stored with 32768 added ("biased").
- Loads through ptr32 are zero-extended on 64-bit unix. Sums and products are still right in their low
  32 bits; `(x << PAD) >> PAD` restores the sign before a shift or a comparison.
- `0 - x` stands for `-x`, which compilers 1.23 to 1.28 get wrong.
- A result or argument stays within 30 bits, or it would be allocated as a long integer.
- Only the first two locals live in registers, so the busiest come first.

Looking up an attribute costs about 300 cycles, so a method that runs for every window is native code, and
unpacks all that it needs from one tuple, `_work`.
"""
