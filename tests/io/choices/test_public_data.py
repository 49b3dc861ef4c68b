"""The public data sets, against their sources' descriptions and against plain counts by pandas."""

from fractions import Fraction

import numpy as np
import pandas
import pytest

from polycr.io.choices import read_choices


@pytest.fixture
def folder(shared_data):
    return shared_data / "choices"


@pytest.mark.parametrize("name", ["ClitheroDataset.csv", "ClitheroDataset.dta"])
@pytest.mark.parametrize("where", [{"YesNo": 0}, None])
def test_the_raw_snack_data_equals_the_exported_trials(folder, name, where):
    [raw] = read_choices(folder / name, where=where).groups
    [clean] = read_choices(folder / "clithero_2afc_trials.csv").groups
    assert raw.items == tuple(f"stim_{item}.jpg" for item in clean.items)
    assert raw.subjects == clean.subjects
    for field in ("subject", "pair", "numerator", "denominator", "responses"):
        assert np.array_equal(getattr(raw, field), getattr(clean, field))


def test_the_snack_trials_equal_the_win_matrix(folder):
    trials = read_choices(folder / "clithero_2afc_trials.csv")
    assert trials.vector == read_choices(folder / "clithero_wins_17x17.csv").vector
    assert (trials.vector.n, len(trials.groups[0].subjects)) == (17, 31)


@pytest.mark.parametrize("name", ["celebrities.csv", "schoolsubjects_girls.csv"])
def test_win_matrices(folder, name):
    wins, vector = pandas.read_csv(folder / name, index_col=0), read_choices(folder / name).vector
    assert vector.items == tuple(wins.columns)
    for a, b, value in vector.to_table().rows:
        assert value == Fraction(int(wins.loc[a, b]), int(wins.loc[a, b] + wins.loc[b, a]))


def counts(frame):
    return frame.assign(a=frame.item_a, b=frame.item_b, won=frame.wins_a, lost=frame.wins_b)


def baseball(frame):
    return frame.set_axis(["a", "b", "won", "lost"], axis=1)


def tone_mapping(frame):
    won = frame.is_A_selected
    return frame.assign(
        subject=frame.observer, a=frame.condition_A, b=frame.condition_B, won=won, lost=1 - won
    )


def crowd(frame):
    won = frame.winner.map({"left": 2, "tie": 1, "right": 0})
    return frame.assign(subject=frame.worker, a=frame.left, b=frame.right, won=won, lost=2 - won)


def arena(frame):
    won = frame.winner.map({"model_a": 2, "tie": 1, "model_b": 0})
    return frame.assign(a=frame.model_a, b=frame.model_b, won=won, lost=2 - won)


def ternary(frame):
    return counts(frame).assign(won=2 * frame.wins_a + frame.ties, lost=2 * frame.wins_b + frame.ties)


def schools(frame):
    won, lost = frame["win1.adj"], frame["win2.adj"]
    return frame.assign(subject=frame.student, a=frame.school1, b=frame.school2, won=won, lost=lost)


def contests(frame):
    return frame.assign(a=frame.winner, b=frame.loser, won=1, lost=0)


def parties(frame):
    long = frame.melt(id_vars="gender", value_vars=frame.columns[4:])
    a, b = long.variable.str.split(":", expand=True).to_numpy().T
    return long.assign(a=a, b=b, won=1 + long.value, lost=1 - long.value)


def menus(frame):
    two = frame[frame.menu.str.len() == 2]
    rivals = [menu.replace(item, "") for menu, item in zip(two.menu, two["item"])]
    return two.assign(a=two["item"], b=rivals, won=two["count"], lost=0)


@pytest.mark.parametrize(
    ("name", "by", "reshape"),
    [
        ("RDS_2011_pairs.csv", "domain", counts),
        ("T_1969_pairs.csv", "subject", counts),
        ("pc_vqa_pairs.csv", "reference", counts),
        ("pc_iqa_pairs.csv", "reference", counts),
        ("baseball.csv", None, baseball),
        ("ex3_tmo_cmp_data.csv", "scene", tone_mapping),
        ("crowd-comparisons.csv", None, crowd),
        ("arena_hard_battles.jsonl", None, arena),
        ("GermanParties2009.csv", "gender", parties),
        ("MMS_2019_menus.csv", "domain", menus),
        ("MSMPB_2020_menus.csv", None, menus),
        ("RDS_2012_ternary.csv", "gamble_set", ternary),
        ("CEMS.csv", None, schools),
        ("flatlizards.csv", None, contests),
    ],
)
def test_long_and_wide_tables(folder, name, by, reshape):
    path = folder / name
    frame = reshape(pandas.read_json(path, lines=True) if path.suffix == ".jsonl" else pandas.read_csv(path))
    frame = frame.assign(group=frame[by] if by else "None", subject=frame.get("subject", 0))
    frame = frame.astype({"group": str, "a": str, "b": str})
    both = pandas.concat([frame, frame.assign(a=frame.b, b=frame.a, won=frame.lost, lost=frame.won)])
    sums = both.groupby(["group", "a", "b", "subject"])[["won", "lost"]].sum()
    means = (sums.won / (sums.won + sums.lost)).groupby(level=[0, 1, 2]).mean().dropna().to_dict()
    found = {
        (str(group.name), a, b): value
        for group in read_choices(path, by=by).groups
        for a, b, value in group.vector.to_table().rows
        if value is not None
    }
    assert 2 * len(found) == len(means)
    assert all(abs(value - means[key]) < 1e-12 for key, value in found.items())


def test_no_response_to_a_menu_is_lost(folder):
    groups = read_choices(folder / "MMS_2019_menus.csv", by="domain").groups
    kept = sum(group.responses.sum() + sum(map(sum, group.menus.values())) for group in groups)
    assert kept == pandas.read_csv(folder / "MMS_2019_menus.csv")["count"].sum()
    assert {len(group.menus) for group in groups} == {10 + 5 + 1}


@pytest.mark.parametrize("columns", [None, {"first_wins": "win1.adj", "second_wins": "win2.adj"}])
def test_each_tie_between_schools_counts_once(folder, columns):
    [group] = read_choices(folder / "CEMS.csv", columns=columns).groups
    assert (len(group.subjects), group.responses.sum()) == (303, 4454)
    assert group.ties.sum() == pandas.read_csv(folder / "CEMS.csv").tied.sum()


def test_each_subject_keeps_its_larger_menus(folder):
    [group] = read_choices(folder / "MSMPB_2020_menus.csv").groups
    for subject, menu, item, count in pandas.read_csv(folder / "MSMPB_2020_menus.csv", dtype=str).to_numpy():
        if len(menu) > 2:
            counts = group.menus_by_subject[tuple(menu)][group.subjects.index(subject)]
            assert counts[menu.index(item)] == int(count)


def test_rankings_with_ties(folder):
    [group] = read_choices(folder / "skaters.toc").groups
    assert (len(group.subjects), len(group.items), group.responses.sum()) == (9, 30, 9 * 435)
    assert group.ties.sum() == (folder / "skaters.toc").read_text().count("{")


def test_qtest_data(folder):
    data = read_choices(folder / "PsychMethDat.txt", pairs="a:b,a:c,a:d,b:c,b:d", by="set")
    assert [(group.name, set(group.responses)) for group in data.groups] == [
        ("Exp 1", {110}),
        ("Exp 2", {55}),
    ]


def test_preflib_rankings(folder):
    path = folder / "netflix00004-00000101.soc"
    lines = [line.split(":") for line in path.read_text().splitlines() if not line.startswith("#")]
    ahead = sum(int(voters) for voters, order in lines if order.index("1") < order.index("4"))
    assert read_choices(path).vector["The Wedding Planner", "The Exorcist"] == Fraction(ahead, 1256)
