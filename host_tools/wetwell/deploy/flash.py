"""Bring a board to this firmware and these settings, in the least disturbing way."""

from dataclasses import dataclass
from typing import Any

from pumpctl import VERSION
from pumpctl.settings.checks import needs_restart
from pumpctl.settings.upgrade import FORMAT, upgraded
from wetwell.base.errors import WetwellError
from wetwell.base.programs import OLDEST_MICROPYTHON
from wetwell.boards.chips import Chip
from wetwell.deploy import calibration, repl
from wetwell.deploy.bundle import Bundle
from wetwell.deploy.changes import ABSENT, PINS, Change, changes, without_passwords
from wetwell.deploy.channel import Channel, Reply, Silence
from wetwell.deploy.console import Console
from wetwell.language.text import Language, Text
from wetwell.language.troubles import trouble
from wetwell.settings.deployment import Deployment, Settings
from wetwell.settings.display import WORDS_FILE

FIRST_CALL_S = 2.0
RESCUE_S = 14.0  # a watchdog period, a boot and the 3 s in which main.py listens
ESP32_BOOTS_S = 2.0
COMES_BACK_S = 45.0
RESUMES_S = 15.0
# Ctrl-C, Ctrl-B and the word that main.py listens for. A running controller ignores all three.
RESCUE = b"\x03\x02wetwell-pause\r"


@dataclass(frozen=True)
class Plan:
    settings: Settings
    changes: list[Change]
    firmware: Text | str | None  # what is replaced, if the firmware is to be copied
    pauses: bool  # control that is running now

    def lines(self, language: Language = "en") -> list[str]:
        firmware = Text("firmware: {old} -> {new}", old=self.firmware, new=VERSION)
        changed = [change.render(language) for change in self.changes]
        return [firmware.render(language), *changed] if self.firmware else changed


def _checksums_of_files(settings: Settings) -> list[int | None]:
    places = ("mqtt", "files"), ("display", "words")
    return [(settings.get(table) or {}).get(key) for table, key in places]


def send_settings(
    channel: Channel,
    deployment: Deployment,
    old: Settings | None,
    new: Settings,
    passwords: dict[str, str],
) -> None:
    """With the files that go with them."""
    checksums = _checksums_of_files(new)
    if checksums != _checksums_of_files(old or {}):
        for name, content in deployment.files.items():
            checksum = checksums[1] if name == WORDS_FILE else checksums[0]
            channel.send_file("file", content, name=name, checksum=checksum)
    secret = {table: new[table] | {"password": word} for table, word in passwords.items()}
    channel.send_settings(new | secret)


def rolled_back(hello: Reply) -> Text:
    fault = trouble(hello["fault"])
    return Text(
        "the new firmware {why}. The board rolled back to {version} (build {build}), and runs on"
        " its old settings",
        why=Text("failed with {fault}", fault=fault)
        if hello["fault"]
        else Text("hung, or lost power"),
        version=hello["version"],
        build=hello["build"],
    )


class Flasher:
    def __init__(self, deployment: Deployment, bundle: Bundle, console: Console) -> None:
        self._deployment, self._bundle, self.console = deployment, bundle, console
        self._chip: Chip = deployment.wiring.profile.chip
        self._hello: Reply | None = None  # None for a board at the REPL
        self._facts: dict[str, Any] = {}
        self._may_be_paused = False
        self._settle_s = ESP32_BOOTS_S if self._chip.name == "ESP32" else 0

    def plan(self, may_interrupt: bool) -> Plan:
        """Look at the board, and change nothing."""
        self._hello = hello = self._greet(may_interrupt)
        self._facts = hello or self._probe()
        self._check_board(self._facts)
        old, new = hello and hello["settings"], self._deployment.settings
        if old:
            old = upgraded(old)
            new = calibration.carried_over(old, new)
        firmware: Text | str | None = None
        if not hello:
            firmware = Text("stopped") if self._facts["slot"] else Text("none")
        elif hello["build"] != self._bundle.build:
            firmware = f"{hello['version']} (build {hello['build']})"
        restarts = bool(old and needs_restart(old, new))
        return Plan(new, changes(old, new), firmware, pauses=bool(old and firmware) or restarts)

    def _greet(self, may_interrupt: bool) -> Reply | None:
        console = self.console
        if not may_interrupt:
            return console.ask("hello")
        for patience_s, nudge in ((FIRST_CALL_S, b""), (RESCUE_S, RESCUE)):
            self._may_be_paused = bool(nudge)
            try:
                hello = console.ask("hello", patience_s, nudge)
                self._may_be_paused = False
                return hello
            except Silence:
                if console.at_repl:
                    self._may_be_paused = True
                    return None
        raise WetwellError(
            Text(
                "nothing on {port} answers as MicroPython does. {install_hint}",
                port=console.port,
                install_hint=self._install_hint(),
            )
        )

    def _install_hint(self) -> Text:
        return Text(
            "If this is the right port, install MicroPython {version} or later from {address}",
            version=".".join(map(str, OLDEST_MICROPYTHON)),
            address="https://micropython.org/download/" + self._chip.download,
        )

    def _probe(self) -> dict[str, Any]:
        self.console.close()
        return repl.probe(self.console.port, self._settle_s)

    def _check_board(self, facts: dict[str, Any]) -> None:
        machine, version = facts["machine"], tuple(facts["micropython"])
        if machine.split()[-1] != self._chip.name:
            raise WetwellError(
                Text(
                    "the board is a {machine}, but board.profile is for an {name}",
                    machine=machine,
                    name=self._chip.name,
                )
            )
        if version < OLDEST_MICROPYTHON:
            found = ".".join(map(str, version))
            raise WetwellError(
                Text(
                    "the board has MicroPython {found}. {install_hint}",
                    found=found,
                    install_hint=self._install_hint(),
                )
            )
        link, driver = self._driver_needed()
        if driver and driver not in facts.get("drivers", [driver]):
            words = {"link": link, "install_hint": self._install_hint()}
            raise WetwellError(Text("this MicroPython has no {link}. {install_hint}", **words))
        if facts.get("filesystem", "VfsLfs2") != "VfsLfs2":
            raise WetwellError(
                Text(
                    "the board's filesystem is {filesystem}, which a power cut can damage."
                    " Erase its flash and install MicroPython again: that makes it littlefs",
                    filesystem=facts["filesystem"],
                )
            )
        if facts.get("format", FORMAT) > FORMAT:
            raise WetwellError(
                Text(
                    "the board has the newer wetwell {version}. Upgrade wetwell",
                    version=facts["version"],
                )
            )

    def _driver_needed(self) -> tuple[str, str | None]:
        settings = self._deployment.settings
        if settings["ethernet"]:
            return "Ethernet", "LAN" if self._chip.name == "ESP32" else "WIZNET5K"
        return "Wi-Fi", settings["wifi"] and "WLAN"

    def refuse_risks(self, plan: Plan, replace: bool, force: bool) -> None:
        station = self._deployment.station
        held = (self._facts.get("settings") or self._facts).get("station")
        if held not in (None, station.id):
            if not replace:
                raise WetwellError(
                    Text(
                        "the board holds the station {held}, not {id}. --replace overwrites it,"
                        " and erases its counters and journal. `wetwell log --db` saves the"
                        " journal",
                        held=held,
                        id=station.id,
                    )
                )
        elif not force and (moved := self._moved_pins(plan)):
            raise WetwellError(
                Text(
                    "these signals would move to other pins: {moved}. Keep them where they are"
                    " wired by naming them in [board.pins], or rewire and use --force",
                    moved="; ".join(map(str, moved)),
                )
            )
        if plan.pauses and not force and (why := self._needs_pumps()):
            raise WetwellError(
                Text(
                    "{why}, and this update pauses control with the relays off. Wait for the"
                    " well to be pumped down, or use --force",
                    why=why,
                )
            )

    def _moved_pins(self, plan: Plan) -> list[Change]:
        named = {PINS + name for name in self._deployment.station.board.pins}
        return [
            change
            for change in plan.changes
            if change.key.startswith(PINS)
            and change.key not in named
            and ABSENT not in (change.old, change.new)
        ]

    def _needs_pumps(self) -> Text | None:
        status = self.console.ask("status")
        if not status["station"]:
            return None
        level, start = status["level_m"], status["setpoints"]["start_m"][0]
        if level is not None and level >= start:
            return Text(
                "the well is at {level:.3f} m, above its first start level of {start:.3f} m",
                level=level,
                start=start,
            )
        running = any(pump["running"] for pump in status["pumps"])
        if "high_level" in status["alarms"] or (level is None and running):
            return Text("the floats call for pumping")
        return None

    def leave(self) -> None:
        """Restart whatever program was interrupted to look at the board."""
        if self._facts and not self._hello:
            self._restart()

    def abandon(self) -> Text:
        """After Ctrl-C: bring control back at once. Gives what to tell the user."""
        if not self._may_be_paused:
            return Text(
                "interrupted. Control was not paused. `wetwell flash --check` shows what differs"
            )
        try:
            self._restart()  # a running controller ignores it
            hello = self._await_controller(RESUMES_S)
        except (WetwellError, KeyboardInterrupt):
            return Text(
                "interrupted, and control may still be paused with the relays off. A board that had"
                " firmware resumes by itself within 2 minutes. Run `wetwell flash` again"
            )
        return Text(
            "interrupted. The controller is running again, with build {build}."
            " Run `wetwell flash` again to finish",
            build=hello["build"],
        )

    def carry_out(
        self, plan: Plan, passwords: dict[str, str], progress: repl.Progress = lambda *_: None
    ) -> None:
        hello = self._install(progress) if plan.firmware else self._hello
        assert hello
        old, new = hello["settings"], plan.settings
        if old and not self._hello:
            new = calibration.carried_over(old, new)
        if old and not passwords and without_passwords(old) == new and self._controls():
            return
        send_settings(self.console, self._deployment, old, new, passwords)
        hello = self._await_controller()
        if not hello["settings"] or without_passwords(hello["settings"]) != new:
            raise WetwellError(Text("the board came back without the new settings"))
        if not self._controls():
            raise WetwellError(
                Text(
                    "the board cannot run on these settings: {fault}",
                    fault=trouble(hello["fault"]),
                )
            )

    def _controls(self) -> bool:
        return bool(self.console.ask("status")["station"])

    def _install(self, progress: repl.Progress) -> Reply:
        self._may_be_paused = True
        if self._hello:
            self.pause()
            self._facts = self._probe()
            self._check_board(self._facts)
        self.console.close()
        repl.install(self.console.port, self._bundle, self._facts["slot"], progress, self._settle_s)
        self._restart()
        hello = self._await_controller()
        if hello["build"] != self._bundle.build or hello["cause"] == "rolled_back":
            raise WetwellError(rolled_back(hello))
        return hello

    def pause(self) -> None:
        """Only the prompt shows that it worked: the reply may be lost on the way there."""
        deadline = self.console.clock.now() + RESCUE_S
        while self.console.clock.now() < deadline:
            try:
                self.console.ask("pause")
            except Silence:
                if self.console.at_repl:
                    return
        raise WetwellError(Text("the controller did not pause for the update"))

    def _restart(self) -> None:
        self.console.exchange(b"\r\x03\x02import machine; machine.reset()\r")
        self.console.clock.sleep(0.2)

    def _await_controller(self, patience_s: float = COMES_BACK_S) -> Reply:
        """Wait for a controller that has proved itself by scanning."""
        deadline = self.console.clock.now() + patience_s
        while (left_s := deadline - self.console.clock.now()) > 0:
            try:
                hello = self.console.ask("hello", left_s)
                if hello["healthy"]:
                    return hello
            except Silence:
                if self.console.at_repl:  # it was still booting when it was told to restart
                    self._restart()
            self.console.clock.sleep(0.1)
        raise WetwellError(
            Text("the controller on {port} did not come back", port=self.console.port)
        )
