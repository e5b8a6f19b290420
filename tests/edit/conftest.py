import pytest

from support.form import Form
from wetwell.base.web import serving
from wetwell.edit.app import application
from wetwell.edit.editor import Editor


@pytest.fixture
def path(tmp_path):
    return tmp_path / "station.toml"


@pytest.fixture
def opened(page, path):
    with serving(application(Editor(path, None, None)), 0) as url:

        def open_form(text):
            path.write_bytes(text.encode())
            return Form(page, url)

        yield open_form
