import pytest

RATES = {"tea>water": "1/2", "milk>tea": "0"}


def table(column, first, second, sides="left,right"):
    return f"{sides},{column}\ntea,water,{first}\ntea,water,{second}\nmilk,tea,{second}\n"


@pytest.mark.parametrize(
    "text",
    [
        "left,right,chosen\ntea,water,TEA\ntea,water,water\nmilk,tea,tea",
        "Winner,Loser\ntea,water\nwater,tea\ntea,milk",
        "winner,loser,n\ntea,water,3\nwater,tea,3\ntea,milk,2\nmilk,tea,0",
        "winner,loser,tie\ntea,water,1\ntea,milk,0",
        '"left","right","chosen"\n"1","tea","water","tie"\n"2","milk","tea","tea"',
        table("choice", "L", "R"),
        table("response", "A", "B", "optionA,optionB"),
        table("choice", "1.0", "2.0", "stim1,stim2"),
        table("result", "home", "away", "home,away"),
        table("winner", "left", "right", "snack_left,snack_right"),
        table("chose_left", "TRUE", "FALSE"),
        table("RightChosen", 0, 1),
        table("a_wins", 1, -1, "a,b"),
        table("preference", 1, 2),
    ],
)
def test_responses_are_decoded(rates, text):
    assert rates(text) == RATES


def test_flags_name_columns_and_codes(rates):
    columns = {"first": "one_thing", "second": "other", "choice": "key"}
    assert rates(table("key", "f", "j", "one_thing,other"), columns=columns, codes="f,j") == RATES
    assert rates("tea,water\nwater,tea\ntea,milk", header=0, columns={"winner": 1, "loser": 2}) == RATES


def test_swapping_the_items_columns_keeps_the_sides(rates):
    columns = {"first": "right", "second": "left"}
    assert rates(table("chose_left", 1, 0), columns=columns) == RATES
    assert rates(table("choice", "left", "right"), columns=columns) == RATES


def test_a_probability_is_the_mean_of_the_subjects_means(rates):
    text = "subject_nr,winner,loser\n1,a,b\n1.0,a,b\n1,a,b\n2,b,a"
    assert rates(text) == {"a>b": "1/2"}
    assert rates(text, columns={"subject": None}) == {"a>b": "3/4"}


def test_items_may_be_called_like_codes(rates):
    assert rates("left,right,chosen\ntie,NA,NA\ntie,NA,tie\nNA,tie,NA") == {"NA>tie": "2/3"}
    assert rates("item_a,item_b,chosen\nb,a,a\na,c,a") == {"a>b": "1", "a>c": "1"}
    assert rates("left,right,choice\n" + "3,4,1\n" * 5 + "1,2,2\n") == {"3>4": "1", "1>2": "0"}


def test_letter_case_is_ignored_unless_both_spellings_meet(read):
    assert read("winner,loser\nTea,milk\nmilk,Tea\nTEA,milk").vector.items == ("milk", "Tea")
    assert read("winner,loser\nTea,TEA").vector.items == ("TEA", "Tea")
    assert read("winner,loser\na,b\nA,b").vector.items == ("A", "a", "b")


@pytest.mark.parametrize(
    ("row", "note"),
    [
        ("1,tea,water,", "row 3: no response"),
        ("1,tea,water", "row 3: no response"),
        ("1,NA,NA,NA", "row 3: no items"),
        ("Exported in March", "row 3: no items"),
        ("subject,left,right,chosen", "row 3: the header again"),
        ("Total,,,1", "row 3: totals"),
    ],
)
def test_a_row_left_out_is_noted(read, row, note):
    data = read(f"subject,left,right,chosen\n1,tea,water,tea\n{row}")
    assert data.groups[0].responses.sum() == 1
    assert any(note in line for line in data.notes), data.notes


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("left,right,chosen\ntea,milk,tea\n\ntea,milk,water", ["Row 4", "'water' was not offered"]),
        ("item_a,item_b,winner\na,b,a\nb,c,a", ["Row 3", "not offered"]),
        ("left,right,chosen\ntea,milk,water", ["Row 2", "'water'"]),
        ("winner,loser\ntea,milk\ntea,tea", ["Row 3", "itself"]),
        ("winner,loser\ntea,\n", ["Row 2", "missing"]),
        ("winner,loser,count\ntea,milk,-2", ["Row 2", "negative"]),
        ("subject,winner,loser\n,tea,milk\n1,tea,milk", ["Row 2", "subject"]),
        ("winner,loser\n1,2\n2,NaN", ["Row 3", "'NaN'"]),
        ("winner,loser\ntea,#REF!", ["Row 2", "'#REF!'"]),
        (table("choice", 1, 0), ["--codes"]),
        (table("choice", 1, 1), ["--codes"]),
        (table("choice", 1, -1), ["--codes"]),
        (table("response", "a", "l"), ["--codes"]),
        (table("chose_left", 1, 0) + "milk,tea,-1", ["Row 5", "--codes"]),
        ("left,right,choice\n2,1,1\n1,2,2", ["Row 2", "--codes 1,2"]),
        ("left,right,chose_left,n\ntea,milk,1,1\ntea,milk,0,2", ["--column count=n"]),
        ("left,right,p,chose_left\ntea,milk,0.3,1", ["--layout trials"]),
        ("left,right,chosen,chosen\ntea,milk,tea,milk", ["column 3", "column 4"]),
        ("item_a,item_b,left,right,choice\nx,y,y,x,1\nx,y,x,y,2", ["--column first=NAME"]),
        ("winner,loser,wins,losses\nx,y,4,3", ["second_wins"]),
        ("u,v,w\ntea,milk,tea", ["--column ROLE=NAME", "'u'"]),
    ],
)
def test_faulty_or_ambiguous_trials_are_refused(refusal, text, words):
    message = refusal(text)
    assert all(word in message for word in words), message


def test_a_first_row_of_data_is_not_taken_for_a_header(refusal):
    assert "--header 0" in refusal("tea,milk\nmilk,tea", columns={"winner": 1, "loser": 2})


@pytest.mark.parametrize("codes", [("1", "-1"), ("+1", "−1"), ("1", "0"), ("1", "2"), ("a", "b")])
def test_each_row_of_a_wide_table_is_a_person(read, codes):
    [group] = read("age,a:b\n30,{0}\n40,{0}\n50,{1}\n60,".format(*codes)).groups
    assert str(group.vector["a", "b"]) == "2/3"
    assert group.subjects == ("row 2", "row 3", "row 4")


def test_zero_beside_minus_one_is_a_tie_also_after_where(rates):
    text = "sex,a:b,a vs c\nf,1,0\nm,-1,1"
    assert rates(text, where={"sex": "f"}) == {"a>b": "1", "a>c": "1/2"}


def test_pairs_of_items_called_a_and_b_are_not_sides(rates):
    assert rates("a:c,b:c,a:d,b:d\na,c,d,b") == {"a>c": "1", "b>c": "0", "a>d": "0", "b>d": "1"}


def test_graded_responses_are_refused(refusal):
    assert "Row 3" in refusal("a:b,a:c\n1,-1\n2,1")
