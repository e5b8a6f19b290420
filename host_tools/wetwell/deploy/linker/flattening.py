"""Move every module up into the one package, since each folder takes two blocks of the flash."""

import ast

from wetwell.deploy.linker.joining import Modules

_TOP = "pumpctl."
UMQTT_PATH = "pumpctl/umqtt_simple.py"


def flat_name(name: str) -> str:
    """
    >>> flat_name("pumpctl.net.wifi"), flat_name("pumpctl.app")
    ('pumpctl.net_wifi', 'pumpctl.app')
    """
    return _TOP + name.removeprefix(_TOP).replace(".", "_") if name.startswith(_TOP) else name


def flatten(modules: Modules, packages: set[str]) -> Modules:
    """A module that is imported by a string is named there whole, from `pumpctl.` on, or by a
    prefix such as `pumpctl.drivers.`."""
    nested = [name for name in modules if name.count(".") == 2]
    texts = {name: flat_name(name) for name in (*nested, *(each + "." for each in packages))}
    texts |= {name.removeprefix(_TOP): flat_name(name).removeprefix(_TOP) for name in nested}
    packages = packages | {_TOP + "umqtt"}
    for node in (node for tree in modules.values() for node in ast.walk(tree)):
        if isinstance(node, ast.ImportFrom) and node.module in ("umqtt", "umqtt.simple"):
            node.module = _TOP + node.module
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            node.value = texts.get(node.value, node.value)
        elif isinstance(node, ast.ImportFrom) and node.module in packages:
            prefix = f"{node.module}_".removeprefix(_TOP)
            node.names = [ast.alias(prefix + a.name, a.asname or a.name) for a in node.names]
            node.module = _TOP.rstrip(".")
        elif isinstance(node, ast.ImportFrom) and node.module:
            node.module = flat_name(node.module)
    return {flat_name(name): tree for name, tree in modules.items() if name not in packages}
