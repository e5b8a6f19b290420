"""How deep the stack gets. The deepest calls are those that end in the flash."""

import builtins

import micropython
from chip_link import tell

_PER_IMPORT = 4500  # a path buffer that a chip does not have, and the frame of `_counted_import`
_import = builtins.__import__
_nested_imports = _deepest = 0


def _counted_import(*arguments: object) -> object:
    global _nested_imports
    _nested_imports += 1
    try:
        return _import(*arguments)
    finally:
        _nested_imports -= 1


def watch_imports() -> None:
    builtins.__import__ = _counted_import


def measure() -> None:
    global _deepest
    used = micropython.stack_use() - _nested_imports * _PER_IMPORT
    if used > _deepest:
        _deepest = used
        tell("stack", used)
