"""The level sensors. Each has one module: its keys, pins, settings, bench side and drawing."""

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import create_model

from wetwell.station.devices.device import Device, SensorKeys
from wetwell.station.devices.loop import Loop
from wetwell.station.devices.modbus import Modbus
from wetwell.station.devices.ultrasonic import Ultrasonic
from wetwell.station.fields import Choice, Table
from wetwell.text import Text

__all__ = ["DEVICES", "SENSOR_TABLES", "Device", "Sensor"]

DEVICES: dict[str, type[Device]] = {device.kind: device for device in (Loop, Ultrasonic, Modbus)}
SENSOR_TABLES = ("sensor", "backup_sensor")


def _all_keys() -> dict[str, Any]:
    kinds = {kind: device.label for kind, device in DEVICES.items()} | {"none": Text("None")}
    keys = {
        name: (field.annotation, field)
        for device in DEVICES.values()
        for name, field in device.Keys.model_fields.items()
    }
    return keys | {"kind": (Annotated[str, Choice(Text("Kind of sensor"), kinds)], Loop.kind)}


if TYPE_CHECKING:
    Sensor = SensorKeys
else:
    Sensor = create_model("Sensor", __base__=Table, **_all_keys())
