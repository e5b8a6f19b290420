"""A mode changes what is wanted, for a while. Only those that a station has are loaded."""

from pumpctl import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from pumpctl.control.controller import Controller


class Mode:
    def __init__(self, controller: "Controller") -> None:
        self.controller = controller
        self.name = ""  # in events and the state, while it is on

    def update(self) -> None:
        """In each scan: after the demand is known, and before any pump starts or stops."""
        raise NotImplementedError

    def end(self) -> None:
        """Leave everything as it would be with no mode."""
        self.switch("")

    def switch(self, name: str) -> None:
        if name != self.name:
            if self.name:
                self.controller.announce("mode", 0, self.name, 0)
            if name:
                self.controller.announce("mode", 0, name, 1)
            self.name = name


def modes_of(controller: "Controller") -> list[Mode]:
    settings = controller.setpoints.modes
    modes: list[Mode] = []
    if "generator" in settings:
        from pumpctl.control.generator import Generator

        modes.append(Generator(controller))
    if "tariff" in settings:
        from pumpctl.control.tariff import Tariff

        modes.append(Tariff(controller, settings["tariff"]))
    if "clean_out" in settings:
        from pumpctl.control.clean_out import CleanOut

        modes.append(CleanOut(controller, settings["clean_out"]))
    return modes
