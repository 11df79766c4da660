import pytest

from qccore.text import decode, in_words


@pytest.mark.parametrize(
    ("words", "said"), [([], ""), (["a"], "a"), (["a", "b"], "a or b"), ([*"abc"], "a, b or c")]
)
def test_words_are_listed_as_in_a_sentence(words, said):
    assert in_words(words, "or") == said
    assert in_words(words) == said.replace(" or ", " and ")


@pytest.mark.parametrize("pad", ["", " "])  # Only an even number of bytes could be UTF-16.
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize(
    "text",
    ["257\n", 'name = "Météo"\r\n', "257 # Göttingen\n", "t (°C)\n20\n", "# São Tomé – “x”\n"],
)
def test_a_short_file_is_decoded_however_it_was_saved(text, encoding, pad):
    assert decode((text + pad).encode(encoding)) == text + pad


def test_any_bytes_give_text_and_no_comment_chooses_the_encoding():
    assert decode(b"") == ""
    assert decode(b"satellite \x81\xff\n") == "satellite \x81ÿ\n"
    assert decode("# coding: latin-1\nné".encode()).endswith("né")
