"""Who is told of what, and when. Their URLs hold secrets, so no message repeats one."""

import hashlib
import logging
import os
import re
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import apprise
from pydantic import Field, ValidationError
from pydantic_core import ErrorDetails

from wetwell.base.errors import InputError
from wetwell.language.alarm_guide import SEVERITIES
from wetwell.language.text import Language, Text
from wetwell.station import Problem, StationError, reading
from wetwell.station.fields import Choice, Count, Rows, Several, Table, Words, quantity
from wetwell.station.loading import explain, key_of
from wetwell.station.problems import Refusal
from wetwell.station.site import LANGUAGE
from wetwell.station.weekly import Period, Periods, covers

URLS, HEARTBEAT = "WETWELL_NOTIFY", "WETWELL_HEARTBEAT"
FORMAT = 1
MOST_CONTACTS = 50

for _name in ("apprise", "urllib3"):  # their messages may quote a URL
    logging.getLogger(_name).propagate = False
    logging.getLogger(_name).addHandler(logging.NullHandler())


def _delay(label: Text, least_min: float) -> Any:
    return quantity(label, "time", "min", (least_min, 7 * 24 * 60), may_be_off=True)


class Contact(Table):
    url: Annotated[str, Words(Text("Address"), longest=2000, verbatim=True)] = Field(repr=False)
    name: Annotated[str | None, Words(Text("Name"), longest=60)] = None
    severity: Annotated[str, Choice(Text("Severity"), {name: name for name in SEVERITIES})] = (
        "minor"
    )
    hours: Annotated[tuple[Period, ...], Several(Text("Hours"), Periods(Text("Hours")), 14)] = ()
    stations: Annotated[
        tuple[str, ...], Several(Text("Stations"), Words(Text("Station")), 5000)
    ] = ()
    after: Annotated[float, _delay(Text("After"), 0)] = 0.0
    remind: Annotated[float, _delay(Text("Remind every"), 1)] = 3600.0
    language: Annotated[Language | None, LANGUAGE] = None

    @property
    def mark(self) -> str:
        """Names it in the record."""
        told_of = f"{self.url} {self.after}".encode()
        return hashlib.pbkdf2_hmac("sha256", told_of, b"wetwell", 20_000).hex()[:16]

    def is_on_duty(self, local_time: datetime) -> bool:
        return not self.hours or any(covers(period, local_time) for period in self.hours)


class _File(Table):
    format: Annotated[int, Count(Text("Format"), (1, FORMAT))] = FORMAT
    heartbeat: Annotated[str | None, Words(Text("Address"), longest=2000, verbatim=True)] = None
    contact: Annotated[tuple[Contact, ...], Rows(Text("Contact"), Contact, MOST_CONTACTS)] = ()


@dataclass(frozen=True)
class Rules:
    contacts: tuple[Contact, ...] = ()
    heartbeat: str | None = field(default=None, repr=False)


def rules_of(path: Path | None, language: Language) -> Rules:
    """Those of the file, and of the environment. Every contact gets a name and a language."""
    file = _read(path, language) if path else _File()
    urls = re.split(r"\s+|,(?=\s*[a-z0-9]+://)", os.environ.get(URLS, ""))
    contacts = [
        *file.contact,
        *(Contact.model_construct(url=url.rstrip(",")) for url in urls if url),
    ]
    named = []
    for number, contact in enumerate(contacts, 1):
        target = apprise.Apprise.instantiate(contact.url)
        if not target:
            words = {
                "name": contact.name or number,
                "source": path if contact in file.contact else URLS,
            }
            raise InputError(
                Text("{source}: contact {name} has no URL that Apprise knows", **words)
            )
        name = contact.name or f"{target.service_name} {number}"
        named.append(
            contact.model_copy(update={"name": name, "language": contact.language or language})
        )
    heartbeat = os.environ.get(HEARTBEAT) or file.heartbeat
    if heartbeat and not re.fullmatch(r"https?://[!-~]+", heartbeat):
        raise InputError(Text("the heartbeat must be an http or https URL"))
    return Rules(tuple(named), heartbeat)


def _read(path: Path, language: Language) -> _File:
    try:
        document = reading.parse_toml(reading.decode(reading.read_bytes(path)))
        return _File.model_validate(document, context=language)
    except Refusal as refusal:
        problems = [Problem("", refusal.message)]
    except ValidationError as error:
        problems = [_problem(details) for details in error.errors()]
    raise StationError(str(path), problems)


def _problem(details: ErrorDetails) -> Problem:
    *table, key = details["loc"]
    if details["type"] == "extra_forbidden":
        keys = ", ".join((Contact if table else _File).model_fields)
        message = Text("unknown key. The keys here are {keys}", keys=keys)
    else:
        message = explain(details, suggest=False)
    if "://" in f"{key} {message}":  # a URL under another key, or as one
        return Problem(key_of(table), Text("a URL goes in url"))
    return Problem(key_of(details["loc"]), message)
