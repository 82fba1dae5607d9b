"""viperhar bench"""

from argparse import ArgumentParser, Namespace

from viperhar.host_tools import bench, targets, terminal
from viperhar.host_tools.commands.arguments import add_model, add_target
from viperhar.trainer import modelfile


def add_arguments(parser: ArgumentParser) -> None:
    add_model(parser)
    add_target(parser, None, "rp2040 if its image is there, otherwise unix")
    parser.add_argument("--viper-only", action="store_true", help="leave out the RP2040's assembly loops")
    parser.add_argument("--no-float", action="store_true", help="skip the slow comparison with floats")


def run(args: Namespace) -> None:
    model = modelfile.load(args.model)
    on = args.on or targets.first_available("rp2040", "unix")
    cost = bench.measure(model, on, not args.no_float, args.viper_only)
    cycles = cost.unit == "cycles"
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
    terminal.facts(rows)
