"""The tables that join a station to the utility's systems: Ethernet, Modbus and remote commands."""

from ipaddress import IPv4Address, IPv4Interface, IPv4Network
from typing import Annotated, Any

from wetwell.language.text import Language, Text
from wetwell.station.equipment import TIME_SERVER, host_name
from wetwell.station.fields import Choice, Count, Flag, Several, Spec, Table
from wetwell.station.problems import Refusal, quoted
from wetwell.station.sensors import PARITIES

DHCP = "dhcp"
WRITES = {
    "acknowledge": Text("Acknowledge"),
    "reset": Text("Reset alarms"),
    "out_of_service": Text("Out of service"),
}


class _Address(Spec):
    example = "192.168.1.1"

    def read(self, typed: Any, language: Language) -> str:
        try:
            return self.parse(str(typed).strip().lower())
        except ValueError:
            words = {"typed": quoted(typed), "example": quoted(self.example)}
            raise Refusal(Text("{typed} is no address such as {example}", **words)) from None

    def parse(self, text: str) -> str:
        return str(IPv4Address(text))


class _OwnAddress(_Address):
    example = "192.168.1.50/24"

    def parse(self, text: str) -> str:
        if text == DHCP:
            return text
        own = IPv4Interface(text)
        if own.ip in (own.network.network_address, own.network.broadcast_address):
            raise ValueError
        return str(own)


class _Network(_Address):
    example = "192.168.1.0/24"

    def parse(self, text: str) -> str:
        return str(IPv4Network(text, strict=False))


class Ethernet(Table):
    address: Annotated[
        str | None,
        _OwnAddress(
            Text("Address"), note=Text('"dhcp", or a fixed one such as "192.168.1.50/24".')
        ),
    ] = None
    gateway: Annotated[str | None, _Address(Text("Gateway"))] = None
    dns: Annotated[
        str | None, _Address(Text("Name server"), note=Text("By default the gateway."))
    ] = None
    ntp: Annotated[str, host_name(Text("Time server"))] = TIME_SERVER


class Modbus(Table):
    tcp_port: Annotated[
        int | None, Count(Text("TCP port"), (1, 65535), note=Text("It turns TCP on. Usually 502."))
    ] = None
    clients: Annotated[
        tuple[str, ...],
        Several(
            Text("Addresses that may connect"),
            _Network(Text("Address")),
            16,
            note=Text("Addresses, or networks such as 10.0.5.0/24. By default any."),
        ),
    ] = ()
    address: Annotated[
        int | None, Count(Text("Address on RS-485"), (1, 247), note=Text("It turns RTU on."))
    ] = None
    baud: Annotated[int, Count(Text("Baud rate (Modbus)"), (1200, 115200))] = 9600
    parity: Annotated[str, Choice(Text("Parity (Modbus)"), PARITIES)] = "even"
    stop_bits: Annotated[
        int | None,
        Count(Text("Stop bits (Modbus)"), (1, 2), note=Text("By default 1, or 2 with no parity.")),
    ] = None
    allow: Annotated[
        tuple[str, ...],
        Several(
            Text("What a master may do"),
            Choice(Text("Command"), WRITES),
            len(WRITES),
            note=Text("By default it can only read."),
        ),
    ] = ()

    @property
    def line_stop_bits(self) -> int:
        """Modbus asks for 11 bits in each character."""
        return self.stop_bits or (2 if self.parity == "none" else 1)


class Remote(Table):
    commands: Annotated[bool, Flag(Text("Signed commands and settings over MQTT"))] = False
    updates: Annotated[bool, Flag(Text("Signed firmware updates over MQTT"))] = False
