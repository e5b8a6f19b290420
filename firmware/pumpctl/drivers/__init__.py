"""Pins, expanders, level sensors and modules on the bus. Nothing here allocates while all is well.

A sensor's module has the name that the settings give as its `driver`, and a class `Driver`.
"""
