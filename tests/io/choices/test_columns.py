"""Every column and code is used, asked about, or reported. The files in `inputs` are invented."""

import json
import re
import shlex
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas
import pytest

from polycr.cli.main import main
from polycr.foundation.errors import InputError

INPUTS = Path(__file__).parent / "inputs"
ADJUSTED = {"columns": {"first_wins": "win1.adj", "second_wins": "win2.adj"}}
QUESTIONS = {"pairs": "Q1=fig:kiwi,Q2=fig:lime,Q3=kiwi:lime"}


def summary(data):
    """The subjects, the responses to pairs, the ties and the vector."""
    [group] = data.to_json()["groups"]
    return group["subjects"], group["responses"], group["ties"], " ".join(map(str, group["vector"]))


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("ties_twice.csv", {}, (None, 36, 12, "5/6 1/6 5/6")),
        ("ties_twice.csv", ADJUSTED, (None, 36, 12, "5/6 1/6 5/6")),
        ("ties_twice.csv", {**ADJUSTED, "ties": "drop"}, (None, 24, 0, "1 0 1")),
        ("third_option.csv", {}, (2, 2, 0, "1 None None")),
        ("third_option.csv", {"columns": {"third": None}}, (2, 4, 0, "1/2")),
        ("frequency.csv", {"columns": {"count": None}}, (1, 3, 0, "1/3")),
        ("both_chosen.csv", {}, (1, 3, 1, "1/2 1 0")),
        ("student.csv", {}, (2, 6, 0, "1/2 1/2 1/2")),
        ("shares.csv", {"round": "votes"}, (None, 30, 0, "7/10 3/10 7/10")),
        ("menu_no_response.jsonl", {}, (None, 2, 0, "1 None 0")),
        ("long_table.csv", {}, (None, 10, 0, "7/10")),
        ("self_pair.csv", {"self_pairs": "drop"}, (None, 2, 0, "1 None 0")),
        ("timeout_code.csv", {"no_response": 0}, (None, 2, 0, "1 0 None")),
        ("psychopy.csv", {}, (1, 2, 0, "1 1 None")),
        ("counts_by_person.csv", {}, (2, 60, 5, "17/40 3/5 3/4")),
        ("scores.csv", {}, (None, 3, 1, "1/2 0 0")),
        ("toloka.tsv", {}, (2, 3, 0, "1 0 1")),
        ("qualtrics.csv", {}, (2, 6, 0, "1/2 1/2 1")),
        ("qualtrics.csv", QUESTIONS, (2, 6, 0, "1/2 1/2 1")),
        ("float_probabilities.csv", {"round": 2}, (None, None, 0, "31/100 67/100 41/50")),
        ("qtest_free_format.txt", {"pairs": "a:b,a:c"}, (None, 40, 0, "3/4 2/5 None")),
        ("numeric_names.soc", {}, (1, 1, 0, "1")),
        ("numeric_names.soc", {"items": "2.0,2"}, (1, 1, 0, "0")),
    ],
)
def test_exports_are_read(read, name, options, expected):
    assert summary(read(INPUTS / name, **options)) == expected


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("a,b,tie,win1.adj,win2.adj\nx,y,4,10,2", {}, (None, 12, 4, "5/6")),
        ("a,b,draws,wins_a,wins_b\nx,y,3,9.5,2.5", {}, (None, 12, 3, "19/24")),
        ("a,b,wins_a,wins_b,wins_tie\nx,y,4,10,2", {}, (None, 16, 2, "5/16")),
        ("winner,loser,result\nx,y,draw\nx,y,win", {}, (None, 2, 1, "3/4")),
        ('left,right,chosen\nx,y,"y,x"\nx,y,x', {}, (None, 2, 1, "3/4")),
        ('{"menu": ["x", "y"], "choice": ["y", "x"]}', {}, (None, 1, 1, "1/2")),
        ("menu,choice\nxy,xy\nxy,x\nxy,tie\nxy,-1", {"no_response": -1}, (None, 3, 2, "2/3")),
        ("menu,choice\ntea,tea\ntea|milk,tea\nice cream,ice cream", {}, (None, 1, 0, "0")),
        ("menu,item,count\nxy,x,3\nxy,y,1\nxy,z,0", {}, (None, 4, 0, "3/4")),
        ("a,b,p\nx,x,0.5\nx,y,.3\ny,x,.7", {}, (None, None, 0, "3/10")),
        (",x,y\nx,9,3\ny,1,2", {"self_pairs": "drop"}, (None, 4, 0, "3/4")),
        ("id,x>y\n1,3\n2,-9\n3,2", {"votes": 4, "no_response": -9}, (2, 8, 0, "5/8")),
        ("x>y,x<y\n3,1\n2,2", {}, (2, 8, 0, "5/8")),
        ("age>30,male or female?,x:y\n1,male,1\n0,female,9", {"no_response": 9}, (1, 1, 0, "1")),
        ("p=1,p=2\n0,1\n2,0", {}, (None, 3, 0, "1/3")),
        ("student,left,right,chosen\nyes,x,y,x\nno,x,y,y\nno,x,y,y", {}, (None, 3, 0, "1/3")),
        ("lab,id,winner,loser\n1,1,x,y\n2,1,y,x", {"columns": {"subject": ["lab", "id"]}}, (2, 2, 0, "1/2")),
        ("left,right,rating_left,rating_right,chosen\nx,y,1,2,x\nx,y,3,4,y", {}, (None, 2, 0, "1/2")),
        (
            "a,b,u,v\nx,y,-1,-2.5\nx,y,,",
            {"columns": {"first_score": 3, "second_score": 4}},
            (None, 1, 0, "1"),
        ),
        ("WorkerId,Input.image_a,Input.image_b,Answer.choice\nw,x,y,b", {}, (1, 1, 0, "0")),
        ('1\n2 1 1 "S 1" 15\n5', {"pairs": "x:y"}, (None, 20, 0, "3/4")),
        ("1 2 2 1\nExp 1\n15 5\nExp 2\n8 12", {"pairs": "x:y"}, (None, 40, 0, "23/40")),
    ],
)
def test_tables_of_the_same_kinds_are_read(read, text, options, expected):
    assert summary(read(text, **options)) == expected


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("option_1,option_2,option_3,choice\nx,y,z,y\nx,y,NA,X", {}),
        ("left,middle,right,key\nx,y,z,g\nx,,y,f", {"columns": {"choice": "key"}, "codes": "f,g,h"}),
        ("alt0,alt1,alt2,choice\nx,y,z,1\nx,y,,0", {}),
        ("A,B,C,D,choice\nx,z,,y,D\ny,x,,,B", {}),
        ("u,v,w,choice\nx,y,z,y\nx,y,,x", {"columns": {"menu": "u+v+w"}}),
    ],
)
def test_further_options_make_larger_menus(read, text, options):
    [group] = read(text, **options).groups
    assert (group.menus, group.vector["x", "y"]) == ({("x", "y", "z"): (0, 1, 0)}, 1)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (INPUTS / "frequency.csv", "repeated as often as column 'frequency' says, so 3 rows are 4,500"),
        (INPUTS / "menu_no_response.jsonl", "row 2: no response"),
        (INPUTS / "psychopy.csv", "row 3: no response, written 'None'"),
        (INPUTS / "long_table.csv", "(2, 5): an item against itself"),
        (",who,winner,loser,rt\n1,1,x,y,2", "Not used: column 1, 'who', 'rt'."),
        ("who,winner,loser\n1,x,y", "--column subject=NAME"),
        ("wave,,x,y\n1,x,0,1\n1,y,2,0", "Not used: 'wave'."),
        ("left,right,chosen\nx,y,same", "'same' for a tie"),
        ("menu,choice\nxyz,xy\nxy,x", "row 2: several items chosen"),
        ("a,b,hue_a,hue_b,choice\nx,y,1,2,x\nx,y,2,2,x", "--column first=a+hue_a"),
    ],
)
def test_what_is_not_used_is_noted(read, source, words):
    assert words in " ".join(read(source).notes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("item_a,item_b,item_c,wins_a,wins_b,wins_c\nx,y,z,1,2,3", "'item_c' offers a third item"),
        ("winner,loser,loser2\nx,y,z", "'loser2' offers a third item"),
        ("codec_a,qp_a,codec_b,qp_b,choice\nx,1,y,2,a\nx,2,y,1,b", "first=codec_a+qp_a"),
        ("codec_a,qp_a,codec_b,qp_b,choice\nx,lo,y,hi,a\nx,hi,y,lo,b", "first=codec_a+qp_a"),
        ("a,b,p_a,p_b,p_tie\nx,y,.5,.3,.2", "'p_tie' gives ties"),
        ("a,b,wins_a,wins_b,ties\nx,y,1.5,2.5,2", "split ties"),
        ("id,x>y,x>z\n1,3,1", "no column counts y>x"),
        ("id,Q1,Q2\n1,x,z", "--pairs Q1="),
        ("alt1,alt2,alt3,choice\nx,y,,3\nx,y,z,1", "Row 2: the response '3' names none"),
        ("menu,choice\nxx,x", "--self-pairs drop"),
        ("menu,choice\nxy,", "row 2: no response"),
        ('# pilot\n{"winner": "x", "loser": "y"}', "Row 1 is not valid JSON"),
    ],
)
def test_a_refusal_names_the_cause(refusal, text, words):
    assert words in refusal(text)


@pytest.mark.parametrize(
    ("name", "flags", "items", "responses"),
    [
        ("item_in_two_columns.csv", r"--column first=\S+ --column second=[^;]+", 4, 4),
        ("timeout_code.csv", r"--no-response \w+", 3, 2),
        ("self_pair.csv", r"--self-pairs \w+", 3, 2),
    ],
)
def test_the_flag_that_a_refusal_suggests_settles_it(refusal, capsys, name, flags, items, responses):
    suggested = shlex.split(re.search(flags, refusal(INPUTS / name))[0])
    assert main(["read", str(INPUTS / name), "--json", *suggested]) == 0
    [group] = json.loads(capsys.readouterr().out)["groups"]
    assert (len(group["items"]), group["responses"]) == (items, responses)


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.longdouble])
def test_floats_are_rounded_on_request_only(read, refusal, dtype):
    worth = np.array([1, 2, 6], dtype)
    matrix = worth[:, None] / (worth[:, None] + worth)
    for source in (matrix, pandas.DataFrame(matrix, list("abc"), list("abc"))):
        assert "--round" in refusal(source)
        assert summary(read(source, round=3))[3] == "333/1000 143/1000 1/4"


def test_a_flag_for_another_format_is_noted(read):
    notes = read("winner,loser\nx,y", sheet="wins", separator=",").notes
    assert [note for note in notes if "no effect" in note] == ["--sheet has no effect on delimited text."]


def test_counts_give_the_same_vector_as_the_shares_or_are_refused(read):
    [split] = read("a,b,wins_a,wins_b\nx,y,6.5,3.5").groups
    assert (split.vector["x", "y"], split.outcome_counts().tolist()) == (Fraction(13, 20), [[6, 1, 3]])
    with pytest.raises(InputError, match="33/50 of 'a' over 'b' .* 10 votes.*--round votes"):
        read(INPUTS / "shares.csv").groups[0].outcome_counts()
    [rounded] = read(INPUTS / "shares.csv", round="votes").groups
    assert rounded.outcome_counts().tolist() == [[7, 0, 3], [3, 0, 7], [7, 0, 3]]
