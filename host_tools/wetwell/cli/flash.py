"""`wetwell flash`."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from wetwell.cli import speech
from wetwell.cli.common import StageOption, StationArgument, terminal
from wetwell.cli.port import PortOption, connect
from wetwell.errors import WetwellError
from wetwell.text import Text

if TYPE_CHECKING:
    from wetwell.deploy.flash import Flasher, Plan


def flash(
    station: StationArgument,
    stage: StageOption = None,
    port: PortOption = None,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask.")] = False,
    check: Annotated[
        bool, typer.Option("--check", help="Only compare. Exits 1 if the board differs.")
    ] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Overwrite another station, with its journal.")
    ] = False,
    force: Annotated[
        bool, typer.Option("--force", help="Pause control with the well high, or move signals.")
    ] = False,
) -> None:
    """Install or update the firmware and the setpoints.

    Passwords come from WETWELL_WIFI_PASSWORD and WETWELL_MQTT_PASSWORD. Without them the board
    keeps those that it has.

    Example: wetwell flash station.toml --port COM3
    """
    from wetwell.board.modes import mode_warnings
    from wetwell.board.settings import deployment_of, passwords_from_environment
    from wetwell.deploy.bundle import build_bundle
    from wetwell.deploy.flash import Flasher
    from wetwell.station import load

    loaded = load(station, stage)
    speech.follow(loaded.language)
    deployment, spoken = deployment_of(loaded), speech.language()
    passwords = {
        t: word for t, word in passwords_from_environment().items() if deployment.settings[t]
    }
    for warning in (*deployment.setpoints.warnings, *mode_warnings(loaded, deployment.setpoints)):
        speech.say(Text("Warning: {warning}", warning=warning.render(spoken)))
    if loaded.mqtt.host and not loaded.wifi.ssid:
        speech.say(Text("Warning: with no wifi.ssid, the board cannot reach the broker."))
    with connect(port) as console:
        flasher = Flasher(deployment, build_bundle(), console)
        try:
            plan = flasher.plan(may_interrupt=not check)
            lines = plan.lines(spoken)
            if not check:
                lines += [
                    Text("{table} password: from the environment", table=table).render(spoken)
                    for table in passwords
                ]
                flasher.refuse_risks(plan, replace, force)
            _show(lines, plan, console.port, loaded.id)
            if check:
                raise typer.Exit(bool(lines))
            asks = lines and not yes and sys.stdin.isatty()
            if asks and not _confirmed():
                raise WetwellError(Text("nothing was changed"))
            if asks:
                flasher.refuse_risks(plan, replace, force)  # the well has not waited for the answer
        except (WetwellError, typer.Abort):
            flasher.leave()
            raise
        except KeyboardInterrupt:
            raise WetwellError(flasher.abandon()) from None
        try:
            _carry_out(flasher, plan, passwords)
        except KeyboardInterrupt:
            raise WetwellError(flasher.abandon()) from None
    if lines:
        speech.say(
            Text("The controller is running {station} with these setpoints.", station=loaded.id)
        )


def _confirmed() -> bool:
    question = Text("Go on? [y/N]").render(speech.language())
    answer = typer.prompt(question, default="", show_default=False)
    return answer.strip().lower() in ("y", "yes", "s", "sim")


def _show(lines: list[str], plan: "Plan", port: str, station: str) -> None:
    if not lines:
        speech.say(
            Text(
                "The board on {port} has this firmware and the settings of {station}.",
                port=port,
                station=station,
            )
        )
        return
    speech.say(Text("Changes to the board on {port}:", port=port), *(f"  {line}" for line in lines))
    if plan.pauses:
        speech.say(Text("Control pauses for this, with the relays off."))
    elif not plan.firmware:
        speech.say(Text("No pump stops for this."))


def _carry_out(flasher: "Flasher", plan: "Plan", passwords: dict[str, str]) -> None:
    from rich.progress import Progress

    shown = bool(plan.firmware) and sys.stderr.isatty()
    with Progress(console=terminal(stderr=True), transient=True, disable=not shown) as bar:
        task = bar.add_task(Text("Copying").render(speech.language()), total=None)
        flasher.carry_out(
            plan, passwords, lambda done, of: bar.update(task, completed=done, total=of)
        )
