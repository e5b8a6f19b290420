"""The sensors and contacts that a station has, whatever board it is on."""

from collections.abc import Collection
from dataclasses import dataclass

from pumpctl.settings import signals
from wetwell.devices import Device, devices_of
from wetwell.language.text import Text
from wetwell.station import Problem, Station
from wetwell.station.equipment import INPUTS
from wetwell.station.operating import KEYS

# Protective contacts are normally closed, so that a cut wire reads as the fault.
_SET_WHEN_OPEN = ("high_float", "estop", "supply_ok", "trip", "seal", "auto")
_PLACES = signals.input_places()


@dataclass(frozen=True)
class Contact:
    name: str  # its key in board.pins
    kind: str  # its word in board.inputs
    pump: int  # 0 for the station's own
    bit: int
    set_when_closed: bool


def contacts_of(station: Station) -> list[Contact]:
    return _contacts(station.board.inputs, station.pumps.count)


def keys_of(station: Station) -> list[Contact]:
    """The display's. The control core never sees them."""
    names = list(KEYS)[: station.display.keys] if station.has("display") else []
    return [Contact(name, "key", 0, 0, set_when_closed=True) for name in names]


def all_contacts(pumps: int) -> list[Contact]:
    return _contacts(INPUTS, pumps)


def _contacts(wired: Collection[str], pumps: int) -> list[Contact]:
    numbers = range(1, pumps + 1)
    kinds = {kind: kind for kind in signals.STATION_INPUTS}
    kinds |= {f"start_float{n}": "start_float" for n in numbers}
    kinds |= {f"pump{n}_{kind}": kind for n in numbers for kind in signals.PUMP_INPUTS}
    return [
        Contact(name, kind, *_PLACES[name], set_when_closed=kind not in _SET_WHEN_OPEN)
        for name, kind in kinds.items()
        if kind in wired
    ]


def sensors_of(station: Station) -> list[Device]:
    """Raises InputError if nothing could ever start a pump."""
    wired, sensors = station.board.inputs, devices_of(station)
    if ("start_float" in wired) != ("stop_float" in wired):
        message = Text("start_float and stop_float work only together")
        raise station.error(Problem("board.inputs", message))
    if not (sensors or "start_float" in wired or "high_float" in wired):
        message = Text("with no sensor, it needs start_float and stop_float, or high_float")
        raise station.error(Problem("board.inputs", message))
    return sensors
