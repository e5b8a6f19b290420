"""Put the form's labels in place of the keys that a sentence names."""

import re

from markupsafe import Markup, escape

from wetwell.language.text import Language, Text
from wetwell.station.labels import KEY, label_of

_QUOTED_OR_KEY = re.compile(rf'"[^"]*"|(?<![\w./\\]){KEY.pattern}')
_NAMED = Markup('<i title="{key}">{label}</i>')
_LINKED = Markup('<a href="#" title="{key}" data-show="{key}">{label}</a>')


def labelled(text: Text, language: Language, linked: bool = False) -> Markup:
    """What stands in quotes is the user's own, and stays."""
    sentence, html, done = text.render(language), Markup(), 0
    for found in _QUOTED_OR_KEY.finditer(sentence):
        if label_of(found[0]):
            html += sentence[done : found.start()] + key_label(found[0], language, linked)
            done = found.end()
    return html + sentence[done:]


def key_label(key: str, language: Language, linked: bool = False) -> Markup:
    if not (label := label_of(key)):
        return escape(key)
    return (_LINKED if linked else _NAMED).format(key=key, label=label.render(language))
