"""An error that nobody foresaw, with the file and the line that it came from."""

import io
import sys

_SOURCES = "/fw/sources"  # from the linker: the parts of joined modules, with the line before each


def described(error: BaseException) -> str:
    trace = io.StringIO()
    sys.print_exception(error, trace)
    frames = [line for line in trace.getvalue().split("\n") if line.startswith('  File "')]
    text = repr(error)[:160]
    if not frames:
        return text
    _, module, rest = frames[-1].split('"')
    return "%s @%s:%d" % ((text,) + _source_of(module, int(rest.split(",")[1].split()[1])))


def _source_of(module: str, line: int) -> tuple[str, int]:
    found = module if module.endswith(".py") else module.replace(".", "/") + ".py", line
    try:
        with open(_SOURCES) as file:
            while row := file.readline().split():
                if row[0] == module and int(row[1]) < line:
                    found = row[2], line - int(row[1])
    except OSError:
        pass  # it runs from its sources
    return found
