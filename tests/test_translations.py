"""Every sentence in the package has its Portuguese, with the same placeholders."""

import ast
import re
import string
import tomllib
from collections import defaultdict
from pathlib import Path

import jinja2
from jinja2 import nodes

import wetwell
from wetwell import cli
from wetwell.cli.parser_words import helped_parts, paragraphs
from wetwell.language.text import catalogue

PACKAGE = Path(wetwell.__file__).parent


def python_templates():
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Text":
                assert not isinstance(node.args[0], ast.JoinedStr), f"an f-string in {path}"
                yield from (
                    (part.value, path)
                    for part in ast.walk(node.args[0])
                    if isinstance(part, ast.Constant) and isinstance(part.value, str)
                )


def page_templates():
    for path in PACKAGE.rglob("templates/*.html"):
        for call in jinja2.Environment().parse(path.read_text("utf-8")).find_all(nodes.Call):
            if getattr(call.node, "name", "") == "_" and isinstance(call.args[0], nodes.Const):
                yield call.args[0].value, path


def help_texts():
    for part in helped_parts(cli.command_tree()):
        texts = paragraphs(part.help)
        yield from ((text, Path("--help")) for text in texts if not text.startswith("wetwell "))


def templates():
    return dict([*python_templates(), *page_templates(), *help_texts()])


def placeholders(template):
    return {(name, spec) for _, name, spec, _ in string.Formatter().parse(template) if name}


def has_words(template):
    return bool(re.search("[A-Za-z]", re.sub("{.*?}", "", template)))


def test_every_sentence_is_translated():
    found = templates()
    assert "Wet well" in found and "Basis" in found  # one from Python, one from a page
    missing = {
        template: path.name
        for template, path in found.items()
        if has_words(template) and template not in catalogue("pt-BR")
    }
    assert not missing


def test_a_translation_keeps_the_placeholders():
    entries = catalogue("pt-BR").items()
    assert not {en: pt for en, pt in entries if placeholders(en) != placeholders(pt)}


def test_no_translation_is_left_over():
    assert not catalogue("pt-BR").keys() - templates().keys()


def test_the_catalogues_do_not_disagree():
    translations = defaultdict(set)
    for path in (PACKAGE / "locale" / "pt-BR").glob("*.toml"):
        for english, portuguese in tomllib.loads(path.read_text(encoding="utf-8")).items():
            translations[english].add(portuguese)
    assert not {english: several for english, several in translations.items() if len(several) > 1}
