"""viperhar bench"""

from argparse import ArgumentParser, Namespace

from ...trainer.recognise import modelfile
from .. import targets
from ..cost import battery, bench
from ..deploy import board as boards
from ..output import terminal
from .arguments import add_model, add_target, positive


def add_arguments(parser: ArgumentParser) -> None:
    add_model(parser)
    add_target(parser, None, "rp2040 if its image is there, otherwise unix")
    parser.add_argument("--viper-only", action="store_true", help="leave out the RP2040's assembly loops")
    parser.add_argument("--no-float", action="store_true", help="skip the slow comparison with floats")
    parser.add_argument("--board", default="pico", metavar="NAME", help="the board for the battery estimate (pico)")
    parser.add_argument("--imu", choices=battery.IMU_MA, help="its IMU (the one most like the board's own)")
    parser.add_argument("--mah", type=positive, default=battery.DEFAULT_MAH, help="its battery (%(default)s)")


def run(args: Namespace) -> None:
    model = modelfile.load(args.model)
    on = args.on or targets.first_available("rp2040", "unix")
    board = boards.load(args.board)
    # Another board's cycles cannot be measured; the RP2040's in viper alone are the nearest thing.
    cost = bench.measure(model, on, not args.no_float, args.viper_only or board.arch != "armv6m")
    cycles = cost.unit == "cycles"
    imu = args.imu or battery.imu_of(board)
    life = battery.estimate(cost.mean, model.sensors != "acc", board.arch, imu, args.mah) if cycles else None
    if args.json:
        terminal.emit(
            {
                "on": on,
                "unit": cost.unit,
                "cycles_per_window": cost.mean if cycles else None,
                "worst_cycles": cost.worst if cycles else None,
                "us_per_window": round(cost.mean * 1e6 / cost.hertz),
                "stages": cost.stages,
                "allocated_bytes_per_window": cost.allocated_bytes_per_window,
                "ram_bytes": cost.ram_bytes,
                "float_speedup": cost.float_speedup,
                "battery": life and life._asdict(),
            }
        )
        return
    rows: dict[str, object] = {
        "Measured on": bench.PLACES[on],
        "A window": f"{cost.mean:,} {cost.unit}; at worst {cost.worst:,}",
        **{f"  {stage}": f"{spent:,}" for stage, spent in cost.stages.items()},
    }
    if cost.ram_bytes is not None:
        rows["CPU share"] = f"{100 * cost.cpu_share:.2f} %"
        rows["RAM in use"] = f"{cost.ram_bytes:,} bytes, code and model included"
        rows["Allocated"] = f"{cost.allocated_bytes_per_window} bytes a window"
    if cost.float_speedup is not None:
        rows["Against floats"] = f"{cost.float_speedup:g} times as fast"
    if life:
        rows["Battery, estimated"] = (
            f"{life.hours_without_light_sleep:.0f} hours, or {life.hours:.0f} with --light-sleep "
            f"({board.title}, {imu}, {args.mah:g} mAh)"
        )
    terminal.facts(rows)
