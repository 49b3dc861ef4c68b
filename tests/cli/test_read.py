import pytest


@pytest.fixture
def trials(tmp_path):
    path = tmp_path / "trials.csv"
    path.write_text("who,task,site,u,v,key\n1,0.0,A,x,y,f\n1,0.0,A,y,z,space\n2,0.0,A,y,x,f\n2,1.0,B,x,z,j\n")
    columns = ("first=u", "second=v", "choice=key", "subject=who")
    return [path, "--codes", "f,j,space", *(word for column in columns for word in ("--column", column))]


def test_json_says_what_was_read(cli, trials):
    result = cli("read", *trials, "--where", "task=0", "--json").json
    assert result["layout"] == "trials"
    assert result["groups"] == [
        {
            "group": None,
            "items": ["x", "y", "z"],
            "subjects": 2,
            "responses": 3,
            "ties": 1,
            "missing_pairs": 1,
            "vector": ["1/2", None, "1/2"],
            "menus": [],
        }
    ]


@pytest.mark.parametrize("flags", [("--by", "site,who"), ("--by", "site", "--by", "who")])
def test_by_takes_several_columns(cli, trials, flags):
    groups = cli("read", *trials, *flags, "--json").json["groups"]
    assert [group["group"] for group in groups] == ["A, 1", "A, 2", "B, 2"]


def test_where_repeated_on_one_column_means_either_value(cli, trials):
    run = cli("read", *trials, "--where", "site=A", "--where", "site=B", "--ties", "drop", "--json")
    assert run.json["groups"][0]["responses"] == 3


def test_text_lists_the_items_and_on_request_the_probabilities(cli, trials):
    out = cli("read", *trials, "--items", "y,x", "--probabilities").out
    assert "Items: y, x" in out
    assert out.splitlines()[-1].split() == ["y", "x", "1/2"]


def test_a_malformed_flag_exits_with_one_message(cli, trials):
    run = cli("read", *trials, "--where", "task")
    assert (run.status, run.out) == (2, "")
    assert "COLUMN=VALUE" in run.err
