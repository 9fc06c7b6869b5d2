import csv
import io
import json

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from toplib.formats._words import add_texts, load_words, reword, words_file

WORDS = {"gap (%)": "desvío (%)", "length, ours": "longitud; nuestra", '"best"': "mejor"}


def saved_as(separator, rows):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator).writerows(rows)
    return buffer.getvalue()


def loaded(tmp_path, content, name="words.csv"):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return load_words(tmp_path / name)


def test_only_a_whole_text_is_replaced_whatever_its_spaces():
    words = load_words({"mean  gap\n(%)": "desvío", "Co\u0301rdoba": "Cordova", "score": " "})
    assert reword("mean\ngap (%) ", words) == "desvío"
    assert reword("Córdoba", words) == "Cordova"
    assert [reword(text, words) for text in ("score", "the mean gap (%)")] == [
        "score",
        "the mean gap (%)",
    ]


def test_the_file_is_ready_to_fill_in_and_loses_no_known_word():
    data = words_file(["a\nb", "=1+1", "a b", " ", "é"], {"é": "-e", "old": "viejo"})
    assert data.decode() == "\ufefftext,replacement\r\na b,\r\n'=1+1,\r\né,'-e\r\nold,viejo\r\n"


texts = st.text("ab =-'\",;\tñ{}", min_size=1).map(lambda text: " ".join(text.split())).filter(bool)


@given(st.dictionaries(texts, texts))
def test_the_file_reads_back(tmp_path, words):
    assert loaded(tmp_path, words_file(["unfilled", *words], words)) == words


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("header", [[], [("Text", "Replacement")]])
def test_it_reads_as_people_save_it(tmp_path, encoding, separator, header):
    text = saved_as(separator, [*header, *WORDS.items(), ("", ""), ("unfilled", "")])
    assert loaded(tmp_path, text.encode(encoding)) == WORDS


def test_workbooks_json_and_notes(tmp_path):
    book = openpyxl.Workbook()
    for row in [("text", "replacement", "notes"), *WORDS.items(), (2024, 2025, "a year")]:
        book.active.append(row)
    book.save(tmp_path / "words.xlsx")
    assert load_words(str(tmp_path / "words.xlsx")) == WORDS | {"2024": "2025"}
    assert loaded(tmp_path, json.dumps(WORDS | {"unfilled": None}), "words.json") == WORDS
    assert loaded(tmp_path, "sep=;\na,b;c\n") == {"a,b": "c"}
    assert loaded(tmp_path, "") == {}


def test_adding_texts_keeps_what_the_user_wrote(tmp_path):
    add_texts(path := tmp_path / "words.csv", ["a"], {})
    assert path.read_bytes() == words_file(["a"])
    edited = "text;replacement;notes\na, b;año;ask Eva\nc;;\n'=d;;\n".encode("cp1252")
    path.write_bytes(edited)
    add_texts(path, ["a,\nb", "=d"], {})
    assert path.read_bytes() == edited
    add_texts(path, ["α"], {"a, b": "other", "c": "ce"})
    assert path.read_text("utf-8-sig").splitlines() == [
        "text;replacement;notes",
        "a, b;año;ask Eva",
        "c;ce",
        "'=d;",
        "α;",
    ]


def test_a_file_that_excel_opened_in_one_column(tmp_path):
    rows = [("text,replacement", ""), ("gap (%),", "desvío"), ("a, b,", "c"), ("old,viejo", "")]
    assert loaded(tmp_path, saved_as(";", rows)) == {
        "gap (%)": "desvío",
        "a, b": "c",
        "old": "viejo",
    }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("text,replacement\na,b\nlength, ours,longitud\n", "line 3: there are 3 cells"),
        ("a,b\n\nc,d\na,e\n", "line 4: 'a' already has the replacement 'b', on line 1"),
        ('a,b\n"c,d\ne,f\n', "line 2: a quotation mark"),
        ("a,b\n,d\n", "line 2: the replacement 'd' has no text"),
        ("a = b\n", "line 1: each line needs a text and its replacement"),
        ('{"a": "b",\n"c": 3}', "line 2: the replacement of 'c' is 3"),
        ('{"a": "b",\n"c"', "line 2: this is not whole JSON"),
        (b"\xd0\xcf\x11\xe0", "not a CSV file or an .xlsx workbook"),
    ],
)
def test_errors_name_the_line(tmp_path, content, message):
    with pytest.raises(ValueError, match=f"words.csv.*{message}"):
        loaded(tmp_path, content)


@pytest.mark.parametrize(
    ("words", "message"),
    [(["a"], "must be a dict"), ({"a": 1}, "'a' by 1"), ("absent.csv", "cannot be read")],
)
def test_other_things_are_refused(words, message):
    with pytest.raises(ValueError, match=message):
        load_words(words)
