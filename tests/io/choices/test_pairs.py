import pytest

RATES = {"a>b": "29/40", "a>c": "1/10"}


@pytest.mark.parametrize(
    "text",
    [
        "item_a,item_b,wins_a,wins_b\na,b,20,5\nb,a,6,9\na,c,4,36\nb,c,0,0",
        "player1,player2,win1,win2,draws\na,b,28,10,2\na,c,4,36,",
        "x,y,wins,losses\na,b,29,11\nc,a,36,4\nb,c,NA,NA",
        "item_a,item_b,wins_b,n\na,b,11,40\na,c,36,40",
        "ref, distorted image A, distorted image B, preference for A, votes\nr,a,b,.725,40\nr,a,c,.1,40",
        "a;b;share_b;n\na;b;27,5%;40\na;c;90%;40",
        "left,right,percent left,total\na,b,72.5,40\na,c,10,40",
        "i,j,p_i,p_j,votes\na,b,0.725,0.275,40\na,c,0.1,0.9,40",
        "item1,item2,share,votes\na,b,1,10\na,b,0.6333,30\na,c,0.1,40",
        "menu,item,count\nab,a,29\nba,b,11\nac,a,4\nac,c,36",
        'menu,chosen,n\n"{a, b}",a,29\na|b,b,11\na c,a,4\na+c,c,36',
    ],
)
def test_counts_and_shares_agree(rates, read, text):
    assert rates(text) == RATES
    assert read(text).groups[0].responses.tolist() == [40, 40]


def test_shares_without_votes_have_no_responses(read, rates):
    text = "item_a,item_b,probability\na,b,0.725\nb,a,0.275\na,c,0.1"
    assert rates(text) == RATES
    assert read(text).groups[0].responses.tolist() == [0, 0]


def test_a_share_that_fits_no_count_is_kept_and_noted(read):
    data = read("item_a,item_b,share,votes\na,b,0.7312,40")
    assert str(data.vector["a", "b"]) == "457/625"
    assert "kept as written, in row 2" in data.notes[-1]


def test_the_decimal_flag_settles_a_thousands_mark(rates):
    text = "a;b;wins_a;wins_b\nx;y;1.000;3"
    assert rates(text, decimal=",") == {"x>y": "1000/1003"}
    assert rates(text, decimal=".") == {"x>y": "1/4"}


def test_larger_menus_are_kept_apart_from_the_pairs(read):
    text = "set,menu,item,count\n1,ab,a,3\n1,ab,b,1\n1,cab,c,5\n1,abc,a,2\n1,abc,c,1\n2,bcd,d,7"
    data = read(text, by="set")
    assert [group.menus for group in data.groups] == [
        {("a", "b", "c"): (2, 0, 6)},
        {("b", "c", "d"): (0, 0, 7)},
    ]
    assert [str(value) for value in data.groups[0].vector] == ["3/4", "None", "None"]
    assert any("15 responses" in note for note in data.notes)
    assert read(text, items="c,b,a").groups[0].menus == {("c", "b", "a"): (6, 0, 2)}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,b,wins_a,wins_b\nx,y,1,2\nx,z,-1,2", ["Row 3", "negative"]),
        ("a,b,wins_a,wins_b\nx,x,1,2", ["Row 2", "itself"]),
        ("a,b,wins_a,wins_b\nx,y,1,", ["Row 2", "only one"]),
        ("a,b,wins_a,wins_b\nx,y,0.3,0.7", ["Row 2", "not a count"]),
        ("a,b,wins_a,wins_b\nx,y,1.5,1", ["Row 2", "whole"]),
        ("a,b,wins_a,wins_b,total\nx,y,1,2,4", ["Row 2", "total is 4"]),
        ("a,b,wins_a,total\nx,y,5,4", ["Row 2", "total is 4"]),
        ("a,b,share\nx,y,0.6\ny,x,0.6", ["Rows 2 and 3", "--by"]),
        ("a,b,share\nx,y,60", ["Row 2", "--values percent"]),
        ("a,b,percent\nx,y,0.6", ["--values"]),
        ("a,b,p_a,p_b\nx,y,0.6,0.6", ["Row 2", "add up to 1"]),
        ("a,b,raw preference for A,processed preference for A\nx,y,0.6,0.61", ["--column share=NAME"]),
        ("menu,item,count\nab,a,1\nab,c,1", ["Row 3", "not offered"]),
        ("menu,item,count\naab,a,1", ["Row 2", "different items"]),
    ],
)
def test_faulty_pairs_are_refused_with_their_row(refusal, text, words):
    message = refusal(text)
    assert all(word in message for word in words), message
