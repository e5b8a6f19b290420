"""Bring settings of any earlier release to today's shape. The board and the tools both use it.

A setting that is new needs only its default in `declared`. A change of shape needs a new `FORMAT`,
and a step here.
"""

from pumpctl import const
from pumpctl.settings import signals
from pumpctl.settings.declared import CONTROL

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from pumpctl.settings.declared import Settings

FORMAT = const(3)  # 2 has the same shape, but no TCA9554 and only one kind of clock
# The tables that each turn a service on. One that is off is None.
SERVICES = ("wifi", "ethernet", "mqtt", "remote", "modbus_tcp", "modbus_rtu", "clock", "display")


def changed_services(old: "Settings", new: "Settings") -> list[str]:
    return [table for table in SERVICES if old[table] != new[table]]


def upgraded(settings: "Settings") -> "Settings":
    """What is given stays as it is."""
    version = settings.get("format", 1)
    if version > FORMAT:
        raise ValueError("newer_format %d" % version)
    settings = dict(settings, format=FORMAT, control=dict(settings["control"]))
    if version == 1:
        _from_format_1(settings)
    control = settings["control"]
    for name, setting in CONTROL:
        if setting.default is not None:
            control.setdefault(name, setting.default)
    control.setdefault("rated_flows", [control["flows"][1]] * control["pumps"])
    control.setdefault("set_flows", [])
    control.setdefault("modes", {})
    settings.setdefault("language", "en")
    for table in SERVICES:
        settings.setdefault(table, None)
    control["sensors"] = [dict({"top": control["overflow"]}, **each) for each in control["sensors"]]
    return settings


def _from_format_1(settings: "Settings") -> None:
    """It knew signals by their bits, and the number of pumps by the length of its lists."""
    control, wiring = settings["control"], dict(settings["wiring"])
    pumps = control["pumps"] = wiring.pop("pumps")
    if "max_idle_s" in control:
        control["max_idle"] = control.pop("max_idle_s")
    control["sensors"] = [{"goes_blind": kind == "ultrasonic"} for kind in control["sensors"]]
    relays = ["pump%d_relay" % (index + 1) for index in range(pumps)] + ["alarm_relay"]
    wiring["outputs"] = [[name] + output for name, output in zip(relays, wiring["outputs"])]
    names = {place: name for name, place in signals.input_places().items()}
    wiring["inputs"] = [
        [names[pump, bit], pin, level] for pin, pump, bit, level in wiring["inputs"]
    ]
    added = {"modbus": {"parity": "none", "stop_bits": 1, "function": 3}}
    added["ultrasonic"] = {"trigger": False}
    wiring["sensors"] = [dict(spec, **added.get(spec["driver"], {})) for spec in wiring["sensors"]]
    settings["wiring"] = wiring
