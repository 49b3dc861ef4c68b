"""Menus of three or more items, and ties, as the models of such choices read them."""

from fractions import Fraction

TRIPLES = "subject,menu,choice\nbo,abc,a\nbo,cba,c\nal,abc,c\nal,abcd,d\nbo,abc,a\n"


def test_larger_menus_are_kept_for_each_subject_even_with_no_pair(read):
    data = read(TRIPLES)
    [group] = data.groups
    assert group.subjects == ("al", "bo")
    assert group.menus == {tuple("abc"): (2, 0, 2), tuple("abcd"): (0, 0, 0, 1)}
    assert group.menus_by_subject == {
        tuple("abc"): {0: (0, 0, 1), 1: (2, 0, 1)},
        tuple("abcd"): {0: (0, 0, 0, 1)},
    }
    assert data.to_json()["groups"][0]["vector"] == [None] * 6
    assert group.restrict(list("cab")).menus_by_subject == {tuple("cab"): {0: (1, 0, 0), 1: (1, 2, 0)}}


def test_subjects_of_pairs_and_of_larger_menus_share_one_list(read):
    [group] = read(TRIPLES + "cy,ab,a\n").groups
    assert group.subjects == ("al", "bo", "cy")
    assert group.subject.tolist() == [2]


def test_menus_without_ids_belong_to_subject_zero(read):
    [group] = read("menu,choice\nabc,a\nabc,b\n").groups
    assert group.menus_by_subject == {tuple("abc"): {0: (1, 1, 0)}}


def test_strict_choices_follow_from_the_share_and_the_ties(read):
    [group] = read("item_a,item_b,wins_a,wins_b,ties\nb,a,2,5,3\n").groups
    share = Fraction(int(group.numerator[0]), int(group.denominator[0]))
    assert share * int(group.responses[0]) - Fraction(int(group.ties[0]), 2) == 5
