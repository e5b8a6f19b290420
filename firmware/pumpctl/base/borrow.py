"""Load a module that is seldom needed, so that its memory is free again afterwards."""

import sys

from pumpctl import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


def borrow(name: str) -> "Any":
    """The module, and any that it alone imports, last as long as the caller holds on to it."""
    loaded = set(sys.modules)
    try:
        __import__(name)
        return sys.modules[name]
    finally:
        for extra in sorted(set(sys.modules) - loaded, reverse=True):  # a package goes last
            if extra.startswith("pumpctl."):
                package, child = extra.rsplit(".", 1)
                del sys.modules[extra]
                if hasattr(sys.modules[package], child):
                    delattr(sys.modules[package], child)
