"""`wetwell key`."""

from wetwell.base.errors import InputError
from wetwell.cli.port import PortOption, connect
from wetwell.language import speech
from wetwell.language.text import Text


def key(port: PortOption = None) -> None:
    """Give a board a new key for remote commands. The old one then does nothing.

    It is kept in the folder WETWELL_KEYS, by default in this user's settings.

    Example: wetwell key --port COM3
    """
    from wetwell.deploy.remote import keys

    with connect(port) as console:
        station = console.status()["station"]
        if not console.ask("hello")["settings"].get("remote"):
            raise InputError(Text("{station} has no remote.commands = true", station=station))
        speech.say(keys.saved_note(keys.replace(console, station)))
