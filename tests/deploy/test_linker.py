"""What the linker makes must behave as its source does. Every test on the bench runs it too."""

import pytest

from wetwell.deploy.linker import link

SOURCES = {
    "__init__.py": "def const(value): return value",
    "control/__init__.py": "",
    "control/base.py": """
from pumpctl import const
BELOW = const(-2)
class Base:
    def __init__(self, first): self._kept = first
    def kept(self): return self._kept
""",
    "control/user.py": """
from pumpctl import const
from pumpctl.control import base
from pumpctl.control.base import BELOW, Base
_TWICE = const(2 * 3)
class User(Base):
    _shared = 7
    def __init__(self, first: int, named: int = 0) -> None:
        super().__init__(first)
        self._own: int = named
    def _sum(self, first):
        def inner(first, other): return first + other
        return [inner(first, each) for each in (self._own, self._shared)]
    def all(self): return [BELOW**2, 1 - base.BELOW, _TWICE, self.kept(), *self._sum(100)]
result = User(1, named=5).all()
""",
}


def linked(folder, sources):
    for name, source in sources.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(source)
    return link(folder)


def test_constants_private_names_and_arguments(tmp_path):
    modules, names = linked(tmp_path, SOURCES), {}
    assert sorted(modules) == ["pumpctl/__init__.py", "pumpctl/control.py"]
    exec(modules["pumpctl/control.py"], names)
    assert names["result"] == [4, 3, 6, 1, 105, 107]
    assert not {"BELOW", "_own", "const"} & set(modules["pumpctl/control.py"].split())


def test_two_modules_of_the_core_may_not_share_a_name(tmp_path):
    with pytest.raises(ValueError, match="define Base"):
        linked(tmp_path, SOURCES | {"control/other.py": "class Base: pass"})
