"""The dashboard: pages that only read, in the browser's language."""

import math
import time
from collections.abc import Callable
from datetime import tzinfo
from functools import partial
from pathlib import Path
from typing import Any

import jinja2
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route

from wetwell import wording
from wetwell.errors import WetwellError
from wetwell.monitor import charts, database, views
from wetwell.monitor.activity import OVERFLOW
from wetwell.monitor.messages import TIMES
from wetwell.monitor.periods import Span, local
from wetwell.text import Language, Text, format_number
from wetwell.web.server import static_files

_FORMATS = {
    "en": {"full": "%Y-%m-%d %H:%M:%S", "day": "%b %d", "hour": "%H:%M"},
    "pt-BR": {"full": "%d/%m/%Y %H:%M:%S", "day": "%d/%m", "hour": "%H:%M"},
}


def dashboard(path: Path, trouble: Callable[[], Text | None], zone: tzinfo | None) -> Starlette:
    """`trouble` gives the reason why nothing is being recorded, while that is so."""
    templates = {language: _templates(language, zone) for language in ("en", "pt-BR")}

    def page(request: Request, name: str, status: int = 200, **values: Any) -> Response:
        template = templates[_language(request)].get_template(name)
        html = template.render(trouble=trouble(), now=time.time(), **values)
        return HTMLResponse(html, status, {"Vary": "Accept-Language"})

    def fleet(request: Request) -> Response:
        with database.reading(path) as db:
            stations, refusals = views.fleet(db, time.time()), views.refusals(db, time.time())
        return page(request, "fleet.html", stations=stations, refusals=refusals)

    def station(request: Request) -> Response:
        now = time.time()
        with database.reading(path) as db:
            if not (station := views.station(db, request.path_params["id"], now)):
                return page(request, "unknown.html", 404)
            # The board's clock may be ahead of this PC's.
            present = max(now, station.state_time or now) + 1
            until = _number(request, "until", TIMES)
            hours = _number(request, "hours", views.WINDOWS_H)
            hours = hours or views.default_hours(db, station.id, until or present)
            span = Span((until or present) - hours * charts.HOUR_S, until or present)
            number = _number(request, "page", range(10**6)) or 0
            events, older = views.event_page(db, station, until or math.inf, number)
            period = views.period(db, station, span)
        return page(
            request, "station.html", station=station, period=period, ticks=charts.ticks(span, zone),
            hours=hours, until=until, present=present, events=events, older=older, number=number,
        )  # fmt: skip

    def failed(_: Request, error: Exception) -> Response:
        return PlainTextResponse(str(error), 503)

    routes = [
        Route("/", fleet),
        Route("/station/{id}", station),
        Mount("/static", static_files(Path(__file__).with_name("static"))),
    ]
    return Starlette(routes=routes, exception_handlers={WetwellError: failed})


def _number(request: Request, name: str, allowed: range | tuple[int, ...]) -> int | None:
    text = request.query_params.get(name, "")[:12]
    return int(text) if text.isdecimal() and int(text) in allowed else None


def _language(request: Request) -> Language:
    """Browsers list their languages from the most wanted to the least."""
    wanted = [tag.strip()[:2] for tag in request.headers.get("accept-language", "").split(",")]
    return "pt-BR" if next((tag for tag in wanted if tag in ("en", "pt")), "") == "pt" else "en"


def _templates(language: Language, zone: tzinfo | None) -> jinja2.Environment:
    formats = _FORMATS[language]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value.render(language) if isinstance(value, Text) else value,
    )
    environment.globals.update(
        _=Text,
        language=language,
        wording=wording,
        amount=partial(_amount, language),
        formats=formats,
        stamp=lambda time: local(time, zone).strftime(formats["full"]),
        offset=lambda time: local(time, zone).strftime("UTC%z"),
        WINDOWS_H=views.WINDOWS_H,
        OVERFLOW=OVERFLOW,
    )
    return environment


def _amount(language: Language, value: float | None, decimals: int = 0, unit: str = "") -> str:
    """Thousands stand apart, since a point or a comma there would be misread."""
    if value is None:
        return "–"
    digits = format_number(value, f"z_.{decimals}f", language).replace("_", "\u202f")
    return f"{digits}\xa0{unit}" if unit else digits
