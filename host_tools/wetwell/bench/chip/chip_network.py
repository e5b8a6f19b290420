"""`network`: a radio whose access point is the bench, and Ethernet ports."""

import chip_heap
import chip_time
from chip_link import IS_ESP32, ask, config, tell, world

STA_IF = 0
_STATUS = {
    "idle": 1000 if IS_ESP32 else 0,
    "joining": 1001 if IS_ESP32 else 1,
    "up": 1010 if IS_ESP32 else 3,
    "not found": 201 if IS_ESP32 else -2,
    "wrong password": 15 if IS_ESP32 else -3,  # the ESP32's key exchange times out
    "wrong security": -1,
    "no address": 1001 if IS_ESP32 else 2,
}
STAT_NO_AP_FOUND, STAT_WRONG_PASSWORD = _STATUS["not found"], 202 if IS_ESP32 else -3
_LEASE = "127.0.0.1", "255.0.0.0", "127.0.0.1", "127.0.0.53"


def _call(name: str, *arguments: object) -> None:
    stall_ms = ask("radio", name, *arguments)
    if stall_ms:
        chip_time.stall(stall_ms)


class _Wlan:
    PM_NONE = 0

    def active(self, on: bool) -> None:
        _call("switch_on" if on else "switch_off")

    def disconnect(self) -> None:
        _call("leave")

    def isconnected(self) -> bool:
        return world["wifi"] == "up"

    def status(self) -> int:
        return _STATUS[world["wifi"]]

    def ifconfig(self) -> tuple:
        return _LEASE


class _Esp32Wlan(_Wlan):
    _reconnects = -1
    _has_memory = False

    def __init__(self, interface: int = STA_IF) -> None:
        if not _Esp32Wlan._has_memory:
            tell("heap_at_radio", chip_heap.in_use())
            if chip_heap.has_grown():
                raise OSError("WiFi Out of Memory")
            _Esp32Wlan._has_memory = True

    def config(self, pm: int = 0, reconnects: int | None = None) -> None:
        if reconnects is not None:
            self._reconnects = reconnects

    def connect(self, ssid: str, password: str = "") -> None:
        if world["wifi"] != "idle":
            raise OSError("Wifi Internal Error")
        _call("join", password, True)

    def status(self) -> int:
        retrying = world["wifi"] == "wrong password" and self._reconnects < 0
        return _STATUS["joining" if retrying else world["wifi"]]


class _PicoWlan(_Wlan):
    SEC_WPA_WPA2, SEC_WPA3, SEC_WPA2_WPA3 = 0x00400006, 0x01000004, 0x01400004

    def __init__(self, interface: int = STA_IF) -> None:
        pass

    def deinit(self) -> None:
        _call("power_off")

    def config(self, pm: int) -> None:
        _call("save_power")

    def connect(self, ssid: str, password: str = "", security: int = SEC_WPA_WPA2) -> None:
        _call("join", password, security != self.SEC_WPA_WPA2)


class _Port:
    def __init__(self, **wiring: object) -> None:
        self._wiring = wiring
        self._addresses = _LEASE

    def active(self, on: bool | None = None) -> bool:
        if on and not world["lan_active"]:
            self._addresses = _LEASE
            chip_time.stall(ask("lan_start", self._wiring))
        return world["lan_active"]

    def isconnected(self) -> bool:
        return world["lan"]

    def ifconfig(self, addresses: tuple | str | None = None) -> tuple:
        if addresses == "dhcp":
            chip_time.stall(10_000)
        elif addresses:
            if IS_ESP32 and addresses[3] == "0.0.0.0":
                raise OSError("Wifi Unknown Error 0x5001")  # ESP-IDF takes that for no name server
            self._addresses = addresses
            ask("lan_address", addresses[0])
        return self._addresses

    def ipconfig(self, dhcp4: bool) -> None:
        self._addresses = _LEASE
        ask("lan_address", None)


def _lan(*, phy_type: str, phy_addr: int, **wires: object) -> _Port:
    if phy_type not in config["phys"]:
        raise OSError("esp_eth_driver_install failed")
    if phy_type == PHY_W5500:
        return _wiznet(wires["spi"], wires["cs"], wires["reset"], wires["int"])
    mdc, mdio, clock = (int(wires[name].key) for name in ("mdc", "mdio", "ref_clk"))
    if wires["ref_clk_mode"] != bool(clock):
        raise OSError("esp_eth_driver_install failed")
    power = wires["power"] and int(wires["power"].key)
    return _Port(chip="lan8720", mdc=mdc, mdio=mdio, clock=clock, phy_address=phy_addr, power=power)


def _wiznet(spi: object, *pins: object) -> _Port:
    numbers = zip(("cs", "reset", "interrupt"), (int(pin.key) for pin in pins))
    return _Port(chip="w5500", **dict(spi.pins, **dict(numbers)))


PHY_LAN8720, PHY_W5500 = "lan8720", "w5500"
_DRIVERS = {"WLAN": _Esp32Wlan if IS_ESP32 else _PicoWlan, "LAN": _lan, "WIZNET5K": _wiznet}
globals().update({name: _DRIVERS[name] for name in config["drivers"]})
