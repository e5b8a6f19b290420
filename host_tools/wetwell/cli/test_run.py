"""`wetwell test-run`."""

from typing import Annotated

import typer

from wetwell.base.errors import InputError, WetwellError
from wetwell.cli.port import PortOption, PumpArgument, check_pump, connect
from wetwell.language import speech
from wetwell.language.text import Text

LONGEST_S = 600


def test_run(
    pump: PumpArgument,
    port: PortOption = None,
    duration: Annotated[str, typer.Option(metavar="TIME", help="At most 10 min.")] = "10s",
) -> None:
    """Run one pump for a set time. The board stops it, even if the cable is pulled.

    The other pumps go on as they are. Stops, dry-run protection and the rest after a stop all
    still apply.

    Example: wetwell test-run 2 --duration 30s --port COM3
    """
    from wetwell.deploy.readout import contact_report, event_line
    from wetwell.language import wording
    from wetwell.station import parse_quantity

    seconds = parse_quantity(duration, "time")
    if not 1 <= seconds <= LONGEST_S:
        raise InputError(Text("--duration: {time} is not between 1 s and 10 min", time=duration))
    with connect(port) as console:
        before = console.status()
        check_pump(pump, before)
        if refused := console.ask("test", pump=pump, seconds=seconds)["refused"]:
            raise WetwellError(
                Text("pump {pump} may not start: {why}", pump=pump, why=wording.refusal(refused))
            )
        speech.say(
            Text("Pump {pump} runs for {seconds:g} s. Ctrl-C stops it.", pump=pump, seconds=seconds)
        )
        try:
            end_s = console.status()["uptime_s"] + seconds + 1
            while (status := console.status())["uptime_s"] <= end_s:
                now, then = status["pumps"][pump - 1], before["pumps"][pump - 1]
                if now["starts"] > then["starts"] and not now["running"]:
                    break
                console.clock.sleep(0.2)
        except KeyboardInterrupt:
            console.ask("test", pump=pump, seconds=0)
            raise
        happened = list(console.journal(before["station"], before["seq"] + 1))
    speech.say(*(event_line(event, speech.language()) for event in happened))
    if status["pumps"][pump - 1]["starts"] > before["pumps"][pump - 1]["starts"]:
        speech.say(*filter(None, [contact_report(status, pump)]))
    stops = [e["reason"] for e in happened if e["type"] == "stop" and e["pump"] == pump]
    if not stops and status["pumps"][pump - 1]["running"]:
        raise WetwellError(Text("pump {pump} runs on, because the well needs it", pump=pump))
    failed = any(alarm.startswith(f"pump{pump}_no") for alarm in status["alarms"])
    if failed and not contact_report(status, pump):
        message = Text(
            "pump {pump} did not complete its test: its running contact stayed open. If its starter"
            " is slow, try a longer --duration",
            pump=pump,
        )
        raise WetwellError(message)
    if failed or stops[:1] not in (["test"], ["level"]):
        raise WetwellError(Text("pump {pump} did not complete its test", pump=pump))
