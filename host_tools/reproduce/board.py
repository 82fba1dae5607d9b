"""What the whole deployed program costs, and how long it would last."""

from ...trainer import models
from ...trainer.inference.model import Model
from ..benchmark import battery
from .document import Document
from .study import Study

_MAH = 200
_PAIRINGS = (
    ("Pico", "rp2040", "MPU-6050", "waist"),
    ("Pico", "rp2040", "MPU-6050", "everyday"),
    ("Pico", "rp2040", "LSM6DS3TR-C", "waist"),
    ("Pico", "rp2040", "LIS3DH", "everyday"),
    ("ESP32, as in a T-Watch 2020", "esp32", "BMA423", "everyday"),
    ("ESP32-C3", "esp32-c3", "LIS3DH", "everyday"),
)


def write(study: Study, document: Document) -> None:
    document.title("The whole board", "Battery life is estimated")
    if study.why_no_cycles:
        return
    built_in = {name: models.load_as(Model, name) for name in ("everyday", "waist")}
    document.heading("Cost")
    rows = []
    for name, model in built_in.items():
        cost, viper, whole = study.cost(model), study.cost(model, viper_only=True), study.whole_board(model)
        assert cost is not None
        assert viper is not None
        rows.append([f"`{name}`", cost.mean, viper.mean, *whole])
    document.table(["Model", "Recognising", "… in viper alone", "Whole board", "Bus bytes", "RAM"], rows)

    document.heading(f"Days on {_MAH} mAh")
    rows = []
    for title, cpu, imu, name in _PAIRINGS:
        model, viper_only = built_in[name], cpu != "rp2040"
        cost = study.cost(model, viper_only=viper_only)
        assert cost
        life = battery.estimate(
            study.whole_board(model, viper_only).work(cost.mean, model.sensors != "acc"), cpu, imu, _MAH
        )
        currents = (life.recognising_ma + life.reading_ma, life.asleep_ma, life.imu_ma)
        days = (life.hours / 24, life.hours_without_light_sleep / 24)
        rows.append([f"{title}, {imu}, `{name}`", *(f"{ma:.2f}" for ma in currents), *(f"{d:.1f}" for d in days)])
    document.table(["Pairing", "Awake, mA", "Asleep, mA", "IMU, mA", "Days with `--light-sleep`", "Days without"], rows)

    document.heading("Currents, in mA")
    cpus = ([name.upper(), *cpu[1:4], cpu.source] for name, cpu in battery.CPUS.items())
    document.table(["CPU", "Awake", "In `time.sleep`", "In light sleep", "Source"], cpus)
    document.table(
        ["IMU", "With the gyroscope", "Without", "Source"], ([name, *imu] for name, imu in battery.IMUS.items())
    )
