"""viperhar bench"""

from argparse import ArgumentParser, Namespace

from ...trainer.inference import model_file
from ...trainer.inference.detector import Detector
from .. import targets
from ..benchmark import battery, timing, whole_board
from ..deploy import board as boards
from ..output import terminal
from . import detectors
from .arguments import add_model, add_target, positive


def add_arguments(parser: ArgumentParser) -> None:
    add_model(parser)
    add_target(parser, None, "rp2040 if its image is there, otherwise unix")
    parser.add_argument("--viper-only", action="store_true", help="leave out the RP2040's assembly loops")
    parser.add_argument("--no-float", action="store_true", help="skip the slow comparison with floats")
    parser.add_argument("--board", default="pico", metavar="NAME", help="the board for the battery estimate (pico)")
    parser.add_argument("--imu", choices=battery.IMUS, help=f"its IMU (the board's own, or else an {battery.BREAKOUT})")
    parser.add_argument("--mah", type=positive, default=battery.DEFAULT_MAH, help="its battery (%(default)s)")


def run(args: Namespace) -> None:
    if isinstance(model := model_file.load_either(args.model), Detector):
        detectors.bench(model, args)
        return
    on = args.on or targets.first_available("rp2040", "unix")
    board = boards.load(args.board)
    # An ESP32's cycles cannot be measured; the RP2040's in viper alone are the nearest thing.
    viper_only = args.viper_only or not board.arch.startswith("arm")
    cost = timing.measure(model, on, not args.no_float, viper_only)
    cycles = cost.unit == "cycles"
    whole = whole_board.measure(model, viper_only) if cycles else None
    imu, gyroscope = args.imu or board.own_imu or battery.BREAKOUT, model.sensors != "acc"
    no_estimate = battery.why_unknown(board.chip, imu, gyroscope)
    life = None
    if whole and not no_estimate:
        life = battery.estimate(whole.work(cost.mean, gyroscope), board.chip, imu, args.mah)
    elif whole:
        terminal.warn([f"there is no battery estimate: {no_estimate}"])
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
                "worn_cycles_per_window": whole and whole.cycles,
                "bus_bytes_per_window": whole and whole.bus_bytes,
                "worn_ram_bytes": whole and whole.ram_bytes,
                "battery": life and life._asdict() | {"cpu": board.chip, "imu": imu},
            }
        )
        return
    rows: dict[str, object] = {
        "Measured on": timing.PLACES[on],
        "Recognising a window": f"{cost.mean:,} {cost.unit}; at worst {cost.worst:,}",
        **{f"  {stage}": f"{spent:,}" for stage, spent in cost.stages.items()},
    }
    if cost.ram_bytes is not None:
        rows["CPU share"] = f"{100 * cost.cpu_share:.2f} %"
        rows["RAM in use"] = f"{cost.ram_bytes:,} bytes, code and model included"
        rows["Allocated"] = f"{cost.allocated_bytes_per_window} bytes a window"
    if cost.float_speedup is not None:
        rows["Against floats"] = f"{cost.float_speedup:g} times as fast"
    if whole:
        rows["The whole board"] = (
            f"{whole.cycles:,} cycles and {whole.bus_bytes} bus bytes a window, in {whole.ram_bytes:,} bytes of RAM"
        )
    if life:
        rows["Battery, estimated"] = (
            f"{life.hours_without_light_sleep:.0f} hours, or {life.hours:.0f} with --light-sleep "
            f"({board.title}, {imu}, {args.mah:g} mAh)"
        )
        rows["  currents from"] = f"{battery.CPUS[board.chip].source}; {battery.IMUS[imu].source}"
    terminal.facts(rows)
