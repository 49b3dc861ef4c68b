import pytest


def test_a_loop_gets_a_verdict_and_a_witness_either_way(cli):
    blocked = cli("difficulty", "--loop", "0.9,0.2,0.6", "--ranking", "1,3,2", "--json")
    assert blocked.status == 0 and blocked.json["representable"] is False
    assert blocked.json["witness"]["dominant"] == [1, 3]
    fitting = cli("difficulty", "--loop", "0.9,0.2,0.6", "--ranking", "3,1,2", "--json").json
    c, g = (
        fitting["witness"]["difficulties"],
        {s["magnitude"]: s["value"] for s in fitting["witness"]["scale"]},
    )
    assert fitting["representable"] and c[0] * g["2/5"] + c[2] * g["1/10"] == c[1] * g["3/10"]


@pytest.mark.parametrize(
    ("words", "representable", "text"),
    [
        ("--loop 0.6,0.7,0.8", False, "0 of 6"),
        ("--loop 0.9,0.1,0.5 --with-ties", True, "3 of 13"),
        ("--vector 0.9,0.8,0.6 --ranking 1,2,3", False, "a → b → c → a fails"),
        ("--vector 0.6,0.7,0.8,0.6,0.7,0.6 --ranking 1,1,1,1,1,1", None, "necessary condition"),
        ("--vector 0.9,0.3,0.6 --ranking 1,2,3 --collective", False, "ranking 1,2,3: non-member"),
        ("--vector 0.55,0.15,0.85 --items x,y,z --collective", True, "hardest pair is x and y"),
    ],
)
def test_each_question_answers_in_text_and_json(cli, words, representable, text):
    assert text in cli("difficulty", *words.split()).out
    answer = cli("difficulty", *words.split(), "--json").json
    assert answer["representable"] is representable and "witness" in answer


def test_a_file_gives_the_same_answer_as_its_vector(cli, tmp_path):
    (tmp_path / "wins.csv").write_text(",x,y,z\nx,,11,3\ny,9,,17\nz,17,3,\n")
    assert cli("difficulty", tmp_path / "wins.csv", "--collective", "--json").json["identified"] == ["x", "y"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "Give --loop"),
        ("--ranking 1,2,3", "Give --loop"),
        ("--loop 0.9,0.2 --ranking 1,2", "three pairs"),
        ("--loop 0.9,0.2,0.6 --ranking 1,2,2.5", "whole numbers"),
        ("--loop 0.9,0.2,0.6 --ranking 1,3,3", "no ranking function"),
        ("--loop 0.9,nan,0.6 --ranking 1,2,3", "Rate 2"),
        ("--loop 0.9,0.2,0.6 --collective", "one chooser"),
        ("--loop 0.9,0.2,0.6 --ranking 1,2,3 --with-ties", "listing"),
        ("--ranking 1,2,3,4 --collective", "length 4"),
    ],
)
def test_bad_input_exits_with_its_cause(cli, words, cause):
    run = cli("difficulty", *words.split())
    assert run.status == 2 and cause in run.err and not run.out


@pytest.mark.parametrize(
    ("words", "idle"),
    [
        ("--loop 0.9,0.2,0.6 --by subject", "--by"),
        ("--ranking 1,2,3 --collective --items x,y,z", "--items"),
        ("--vector 0.9,0.8,0.6 --ranking 1,2,3 --items x,y,z --transpose", "--transpose"),
    ],
)
def test_a_reading_flag_with_no_file_is_named(cli, words, idle):
    run = cli("difficulty", *words.split(), "--json")
    assert run.json and run.err == f"polycr: {idle} has no effect without a FILE.\n"
