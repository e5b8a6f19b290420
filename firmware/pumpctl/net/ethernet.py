"""Ethernet as a link: a LAN8720, or a W5500."""

import errno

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
_NO_ADDRESS = "0.0.0.0"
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
        self.doing = "Ethernet"
        self._interface, self._addresses = _started[0], settings["addresses"]
        self._take_address()

    def _take_address(self) -> None:
        if self._addresses:
            own, mask, gateway, dns = self._addresses
            # An ESP32 refuses to have no name server.
            self._interface.ifconfig((own, mask, gateway, own if dns == _NO_ADDRESS else dns))
        else:
            self._interface.ipconfig(dhcp4=True)  # ifconfig("dhcp") would wait for 10 s

    def addresses(self) -> tuple[str, str, str, str]:
        return self._interface.ifconfig()

    def work(self) -> "Steps":
        """An rp2's driver gives a W5500 up at its first error."""
        if not self._interface.active():
            self._interface.active(True)
            self._take_address()
        down_scans = 0
        while self._interface.active():
            if self._interface.isconnected():
                self.trouble, down_scans = "", 0
            elif not self.trouble or down_scans == _PATIENT_SCANS:
                self.trouble = "Ethernet: no_cable"
            else:
                down_scans += 1
            yield SCAN_MS
        raise OSError(errno.EIO)


def _interface(port: "dict[str, Any]") -> "Any":
    drivers: Any = network
    if port["chip"] == "w5500":
        wires = {name: Pin(port[name]) for name in ("sck", "mosi", "miso")}
        spi = machine.SPI(port["spi"], _SPI_HZ, **wires)  # type: ignore[call-overload]
        cs, reset, interrupt = (Pin(port[name]) for name in ("cs", "reset", "interrupt"))
        if hasattr(drivers, "WIZNET5K"):
            return drivers.WIZNET5K(spi, cs, reset, interrupt)
        return drivers.LAN(
            phy_type=drivers.PHY_W5500, phy_addr=1, spi=spi, cs=cs, reset=reset, int=interrupt
        )
    return drivers.LAN(
        phy_type=drivers.PHY_LAN8720,
        phy_addr=port["phy_address"],
        mdc=Pin(port["mdc"]),
        mdio=Pin(port["mdio"]),
        ref_clk=Pin(port["clock"]),
        ref_clk_mode=Pin.OUT if port["clock"] else Pin.IN,  # pin 0 takes the clock; others give it
        power=None if port["power"] is None else Pin(port["power"]),
    )
