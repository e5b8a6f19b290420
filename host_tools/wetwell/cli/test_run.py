"""`wetwell test-run`."""

import time
from typing import Annotated

import typer

from wetwell.cli.port import PortOption, connect
from wetwell.errors import InputError, WetwellError

LONGEST_S = 600
_REFUSALS = {
    "halted": "the emergency stop is pressed, or the supply has failed",
    "trip": "it has tripped",
    "off": "its selector is at Off",
    "low_level": "the well is at its low level",
    "resting": "it is resting, or another pump has just started. Try again shortly",
    "running": "it is running already",
    "max_running": "control.max_running pumps are running already",
}


def test_run(
    pump: Annotated[int, typer.Argument(metavar="PUMP", min=1, help="Its number, from 1.")],
    port: PortOption = None,
    duration: Annotated[str, typer.Option(metavar="TIME", help="At most 10 min.")] = "10s",
) -> None:
    """Run one pump for a set time. The board stops it, even if the cable is pulled.

    Stops, dry-run protection and the rest after a stop all still apply.

    Example: wetwell test-run 2 --duration 30s --port COM3
    """
    from wetwell.deploy.display import event_line
    from wetwell.station import parse_quantity

    seconds = parse_quantity(duration, "time")
    if not 1 <= seconds <= LONGEST_S:
        raise InputError(f"--duration: {duration} is not between 1 s and 10 min")
    with connect(port) as console:
        before = console.status()
        if pump > len(before["pumps"]):
            raise InputError(f"there is no pump {pump}: the last is pump {len(before['pumps'])}")
        if refused := console.ask("test", pump=pump, seconds=seconds)["refused"]:
            raise WetwellError(f"pump {pump} may not start: {_REFUSALS[refused]}")
        print(f"Pump {pump} runs for {seconds:g} s. Ctrl-C stops it.", flush=True)
        try:
            end_s = console.status()["uptime_s"] + seconds + 1
            while (status := console.status())["uptime_s"] <= end_s:
                if status["seq"] > before["seq"] and not status["pumps"][pump - 1]["running"]:
                    break
                time.sleep(0.2)
        except KeyboardInterrupt:
            console.ask("test", pump=pump, seconds=0)
            raise
        happened = list(console.journal(before["station"], before["seq"] + 1))
    print("\n".join(map(event_line, happened)))
    stops = {
        event["reason"] for event in happened if event["type"] == "stop" and event["pump"] == pump
    }
    if stops - {"test", "level"} or any(
        alarm.startswith(f"pump{pump}_no") for alarm in status["alarms"]
    ):
        raise WetwellError(f"pump {pump} did not complete its test")
