"""Every sentence in the package has its Portuguese, and one place chooses the language."""

import ast
import string

import pytest

from support.command import wetwell
from update_catalogue import PACKAGE, forms, sentences, translations
from wetwell.analysis.audit.finding import Matter
from wetwell.language.text import Text

PAIRS = [pair for message in translations() for pair in forms(message)]


def placeholders(template):
    return {(name, spec) for _, name, spec, _ in string.Formatter().parse(template) if name}


def test_the_catalogue_lists_the_sentences_of_the_source_and_no_others():
    found = {message.id for message in sentences()}
    assert {"Wet well", "Basis", "Show the version."} < found  # from Python, a page and the help
    assert found == {message.id for message in translations()}, "run: make translations"


def test_every_sentence_is_translated_with_its_placeholders():
    assert not [message.id for message in translations() if message.fuzzy]
    assert not {en: pt for en, pt in PAIRS if not pt or placeholders(en) != placeholders(pt)}


def test_no_sentence_is_an_f_string():
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("Text", "Plural"):
                assert not any(isinstance(part, ast.JoinedStr) for part in node.args), path


@pytest.mark.parametrize(
    ("days", "english", "portuguese"),
    [(1, "it takes 1 day,", "é preciso 1 dia,"), (7, "it takes 7 days,", "são precisos 7 dias,")],
)
def test_a_plural_follows_its_count(days, english, portuguese):
    why = Matter("wear", Text("Wet well"), "").too_few_days(days, 0).evidence
    assert english in why.render("en") and portuguese in why.render("pt-BR")


@pytest.mark.parametrize(
    "arguments",
    [("--language", "pt-BR", "design", "polder"), ("design", "polder", "--language=pt-BR")],
)
def test_the_language_may_be_asked_for_before_or_after_the_command(arguments):
    assert "Altura geométrica" in wetwell(*arguments).stdout


def test_a_typed_word_is_not_translated():
    said = wetwell("--language", "pt-BR", "Aborted", status=2).stderr
    assert "Não existe o comando 'Aborted'" in said
