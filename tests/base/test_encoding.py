"""What was saved is what is read, however little of it is words."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from wetwell.base.encoding import encoding_of

NAMES = ["Vazão (m³/h)", "Estação nº 3 – “Água”", "É", "€", "×", '½"', "coding: cp1252 ç", "Q"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@settings(derandomize=True, max_examples=100)
@given(
    st.lists(
        st.sampled_from(NAMES) | st.text("0123456789;,.:|/\t\r\n\0", min_size=1), min_size=1
    ).map(" ".join)
)
def test_text_comes_back_as_it_was_saved(encoding, text):
    assume(not text.startswith("\0"))  # after UTF-16's mark, that spells the mark of UTF-32
    content = text.encode(encoding)
    assert content.decode(encoding_of(content)).removeprefix("\ufeff") == text


def test_one_accent_at_the_end_of_a_large_file_decides():
    rows = "2024-03-27 10:00;12.5\n" * 600_000
    assert encoding_of((rows + "é").encode("cp1252")) == "Windows-1252"
    assert encoding_of((rows + "é").encode()) == "UTF-8"


def test_bytes_that_windows_has_no_letter_for_are_read():
    assert encoding_of("Durchfluß ü".encode("cp850")) == "Latin-1"
