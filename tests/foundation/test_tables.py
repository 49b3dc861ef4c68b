from fractions import Fraction

from polycr.foundation.tables import Table

AWKWARD = Table("<i>t</i>", ("name", "share"), [("<b>x</b>", Fraction(-1, 2)), ("$a_|", None), ("=1+1", 2)])


def test_names_stay_text_in_every_format():
    assert "&lt;b&gt;x&lt;/b&gt;" in AWKWARD.to_html() and "<i>" not in AWKWARD.to_html()
    assert r"\$a\_\textbar{}" in AWKWARD.to_latex()
    assert r"\$a\_\|" in AWKWARD.to_markdown()
    assert AWKWARD.to_csv().splitlines()[1:] == ["<b>x</b>,-1/2", "$a_|,", "'=1+1,2"]


def test_terminal_codes_do_not_reach_the_terminal():
    assert "\x1b" not in str(Table("", ("name",), [("\x1b[2J",)]))


def test_a_frame_keeps_exact_numbers():
    assert AWKWARD.to_frame()["share"][0] == Fraction(-1, 2)
