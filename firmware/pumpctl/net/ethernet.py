"""Ethernet as a link: a LAN8720 on an ESP32, or a W5500 on an RP2040."""

import machine
import network
from machine import Pin

from pumpctl import const
from pumpctl.control.clock import SCAN_MS
from pumpctl.net.link import Link

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from pumpctl.services.service import Board, Steps

_SPI_HZ = const(20_000_000)
_PATIENT_SCANS = const(300)

_started: "list[Any]" = []  # the interface outlasts new settings: starting it holds up the scan


class Ethernet(Link):
    NAME = "ethernet"

    def __init__(self, board: "Board", settings: "dict[str, Any]") -> None:
        """The first one is made at the boot, before any pump runs."""
        if not _started:
            interface = _interface(settings["port"])
            interface.active(True)
            _started.append(interface)
        super().__init__(board)
        self._interface = _started[0]
        if settings["addresses"]:
            self._interface.ifconfig(tuple(settings["addresses"]))
        else:
            self._interface.ipconfig(dhcp4=True)  # ifconfig("dhcp") would wait for 10 s

    def addresses(self) -> tuple[str, str, str, str]:
        return self._interface.ifconfig()

    def work(self) -> "Steps":
        down_scans = 0
        while True:
            if self._interface.isconnected():
                self.trouble, down_scans = "", 0
            elif not self.trouble or down_scans == _PATIENT_SCANS:
                self.trouble = "Ethernet: no_cable"
            else:
                down_scans += 1
            yield SCAN_MS


def _interface(port: "dict[str, Any]") -> "Any":
    drivers: Any = network
    if port["chip"] == "w5500":
        wires = {name: Pin(port[name]) for name in ("sck", "mosi", "miso")}
        spi = machine.SPI(port["spi"], _SPI_HZ, **wires)  # type: ignore[call-overload]
        return drivers.WIZNET5K(spi, Pin(port["cs"]), Pin(port["reset"]), Pin(port["interrupt"]))
    return drivers.LAN(
        phy_type=drivers.PHY_LAN8720,
        phy_addr=port["phy_address"],
        mdc=Pin(port["mdc"]),
        mdio=Pin(port["mdio"]),
        ref_clk=Pin(port["clock"]),
        ref_clk_mode=Pin.OUT if port["clock"] else Pin.IN,  # pin 0 takes the clock; others give it
        power=None if port["power"] is None else Pin(port["power"]),
    )
