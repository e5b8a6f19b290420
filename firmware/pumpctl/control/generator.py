"""On a generator, fewer pumps run at once, and they start further apart."""

from pumpctl import const
from pumpctl.control.controller import Controller
from pumpctl.control.inputs import ON_GENERATOR
from pumpctl.control.mode import Mode

_OFF_DELAY_S = const(10)


class Generator(Mode):
    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self._was_closed = False
        self._ends_s = 0

    def update(self) -> None:
        controller = self.controller
        closed = controller.inputs.contacts[0] & ON_GENERATOR != 0
        if self._was_closed and not closed:
            self._ends_s = controller.clock.seconds() + _OFF_DELAY_S
        self._was_closed = closed
        if closed and not self.name:
            self._limit(controller.setpoints.on_generator())
            self.switch("generator")
            self._shed()
        elif self.name and not closed and controller.clock.reached(self._ends_s):
            self.end()

    def end(self) -> None:
        self._limit(self.controller.setpoints.on_mains)
        self.switch("")

    def _limit(self, limits: tuple[int, int]) -> None:
        self.controller.setpoints.max_running, self.controller.setpoints.stagger = limits

    def _shed(self) -> None:
        """At once, or the generator would stall and stop them all. A weak pump goes first."""
        controller = self.controller
        running = [pump for pump in controller.pumps if pump.on]
        running.sort(key=lambda pump: (pump.is_weak(), pump.turn))
        for pump in running[controller.setpoints.max_running :]:
            controller.stop(pump, "generator")
