import pytest

from batch import Option, read_options

OFFER = Option(5000, {0: {"delta_u": "+0.1"}}, until=2, profit_cut=4)
FILE = """# Prices in €, and gamma = +5 is only a remark
[[option]]
spend = 5_000
delta_u = "+0.1"
until = 2
profit_cut = 4

[[option]]
name = "Blitz"
spend = 6e4
gamma = "3x"
changes.2.gamma = 50
"""


def test_flags_say_what_python_says():
    assert Option.parse("5000:delta-u=+0.1, until=2, profit_cut=4") == OFFER
    assert Option.parse("60000:1.6x") == Option.of((60_000, "1.6x"))
    assert OFFER.label == "delta_u +0.1 to period 2 at 4 off"


@pytest.mark.filterwarnings("ignore:.*is not UTF-8")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_says_the_same(tmp_path, encoding):
    (tmp_path / "o.toml").write_text(FILE, encoding=encoding, newline="\r\n")
    blitz = Option(60_000, {0: {"gamma": "3x"}, 2: {"gamma": 50}}, name="Blitz")
    assert read_options(tmp_path / "o.toml") == [OFFER, blitz]


def test_a_file_pasted_from_a_document_says_the_same_and_a_guessed_encoding_is_noted(tmp_path):
    text = '[[option]]  # café\nspend =\xa0"5000"\ndelta-u = "+0.1"\nuntil = 2\nprofit-cut = 4'
    (tmp_path / "o.toml").write_text(text, encoding="cp1252")
    with pytest.warns(UserWarning, match="not UTF-8"):
        assert read_options(tmp_path / "o.toml") == [OFFER]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("5000", "SPEND:CHANGES"),
        ("5,000:2x", "no comma"),
        ("5000:1,5x", "no comma"),
        ("5000:2x,gamma=3x", "gamma twice"),
        ("5000:until=3", "must change something"),
        ("5000:4:gamma=2x,until=3", "until must be at least 4"),
        ("5000:-1:gamma=2x", "period must be"),
        ("5000:delta_u=nan", "a multiple such as"),
    ],
)
def test_a_malformed_option_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        Option.parse(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[option]]\nspend = 1\ndelta_u = +0.1", r'write "\+0.1" in quotes'),
        ("[option]\nspend = 1\ngamma = 5", r"the line \[\[option\]\]"),
        ("[[options]]\nspend = 1", "Did you mean 'option'"),
        ("[[option]]\ngamma = 5", "option 1: each option needs a spend"),
        ("[[option]]\nspend = 1\nchanges = 4", "a later change looks like"),
        ("[[option]]\nspend = 1\ngamma = 2x", "line 3.*straight quotes"),
    ],
)
def test_a_malformed_file_is_refused(tmp_path, text, message):
    (tmp_path / "o.toml").write_text(text)
    with pytest.raises(ValueError, match=message):
        read_options(tmp_path / "o.toml")
