"""The first thing a board runs: switch every relay off. Pins and expanders outlive a reset."""

import micropython

micropython.kbd_intr(-1)  # noise on the serial line must not be taken for Ctrl-C

import json

from machine import I2C, Pin


def relays_off() -> None:
    try:
        with open("/outputs.json") as file:
            outputs, bus = json.load(file)
        expanders: dict[int, int] = {}
        for pin, off in outputs:
            if isinstance(pin, int):
                Pin(pin, Pin.OUT, value=off)
            else:
                address, bit = pin
                expanders[address] = expanders.get(address, 0xFF) & ~((1 - off) << bit)
        for address, byte in expanders.items():
            i2c = I2C(bus[0], sda=Pin(bus[1]), scl=Pin(bus[2]), freq=100_000)
            is_tca9554 = address in bus[3:]  # whose outputs are its register 1
            i2c.writeto(address, bytes([1, byte] if is_tca9554 else [byte]))
    except Exception:
        pass  # if boot.py raised, main.py would never run


relays_off()
