"""The pump station controller. It runs on MicroPython; its control core also on CPython."""

VERSION = "0.2.0"


def const(value: int) -> int:
    """MicroPython's compiler inlines `const(…)` by its name; CPython needs the function."""
    return value
