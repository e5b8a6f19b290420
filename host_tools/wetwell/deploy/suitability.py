"""Whether a board, as it describes itself, can run a station."""

from typing import Any

from wetwell.base.errors import WetwellError
from wetwell.base.programs import OLDEST_MICROPYTHON
from wetwell.boards.chips import Chip
from wetwell.deploy.plan import refuse_a_newer_format
from wetwell.language.text import Text
from wetwell.settings.deployment import Deployment


def install_hint(chip: Chip) -> Text:
    return Text(
        "If this is the right port, install MicroPython {version} or later from {address}",
        version=".".join(map(str, OLDEST_MICROPYTHON)),
        address="https://micropython.org/download/" + chip.download,
    )


def check_board(deployment: Deployment, facts: dict[str, Any]) -> None:
    chip, version = deployment.wiring.profile.chip, tuple(facts["micropython"])
    if not chip.is_in(facts["machine"]):
        raise WetwellError(
            Text(
                "the board is a {machine}, but board.profile is for an {name}",
                machine=facts["machine"],
                name=chip.name,
            )
        )
    if version < OLDEST_MICROPYTHON:
        words: dict[str, Any] = {
            "found": ".".join(map(str, version)),
            "install_hint": install_hint(chip),
        }
        raise WetwellError(Text("the board has MicroPython {found}. {install_hint}", **words))
    link, driver = _driver_needed(deployment)
    if driver and driver not in facts.get("drivers", [driver]):
        words = {"link": link, "install_hint": install_hint(chip)}
        raise WetwellError(Text("this MicroPython has no {link}. {install_hint}", **words))
    if facts.get("filesystem", "VfsLfs2") != "VfsLfs2":
        raise WetwellError(
            Text(
                "the board's filesystem is {filesystem}, which a power cut can damage."
                " Erase its flash and install MicroPython again: that makes it littlefs",
                filesystem=facts["filesystem"],
            )
        )
    refuse_a_newer_format(facts)


def _driver_needed(deployment: Deployment) -> tuple[str, str | None]:
    if deployment.settings["ethernet"]:
        return "Ethernet", deployment.wiring.profile.ethernet_driver
    return "Wi-Fi", deployment.settings["wifi"] and "WLAN"
