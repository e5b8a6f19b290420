"""The two ways in which a command fails without a traceback."""

from wetwell.language.text import WordedError


class WetwellError(WordedError):
    """An operation failed. The message names the cause."""

    exit_status = 1


class InputError(WetwellError):
    """A file or an option is wrong. The message says what would be right."""

    exit_status = 2
