"""The two ways in which a command fails without a traceback."""

from wetwell.language.text import Language, Text


class WetwellError(Exception):
    """An operation failed. The message names the cause."""

    exit_status = 1

    def render(self, language: Language) -> str:
        message = self.args[0] if self.args else ""
        return message.render(language) if isinstance(message, Text) else str(self)


class InputError(WetwellError):
    """A file or an option is wrong. The message says what would be right."""

    exit_status = 2
