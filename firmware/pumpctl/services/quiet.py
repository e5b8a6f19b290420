"""When the board may restart."""

from pumpctl import const
from pumpctl.control.controller import Controller

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from pumpctl.services.service import Steps

_STANDING_S = const(1800)


def until_the_well_is_low(controller: Controller, longest_s: int | None = None) -> "Steps":
    """No pump runs or is called, and the level is in the lower half of its band. Without a
    sensor, a run has just ended. A well that has needed no pump for long will do too.

    After `longest_s`, any level below high will do.
    """
    clock, setpoints = controller.clock, controller.setpoints
    began_s = busy_s = clock.seconds()
    while longest_s is None or clock.seconds() - began_s < longest_s or controller.level.high:
        gauge = controller.level.gauge
        if controller.running or controller.demand.pumps or controller.level.high:
            busy_s = clock.seconds()
        else:
            is_low = gauge and gauge.level * 2 <= setpoints.stop[0] + setpoints.start[0]
            has_just_stopped = not gauge and began_s < busy_s
            if is_low or has_just_stopped or clock.seconds() - busy_s >= _STANDING_S:
                return
        yield 1000
