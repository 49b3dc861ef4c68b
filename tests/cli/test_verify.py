from pathlib import Path


def test_claims_that_hold_exit_with_0_and_print_their_keys(cli):
    run = cli("verify", "Condorcet", "vertex_lists", "--json", "--no-cache")
    assert run.status == 0 and [claim["name"] for claim in run.json["claims"]] == [
        "condorcet",
        "vertex-lists",
    ]
    assert all(
        set(claim) == {"name", "statement", "holds", "scope", "evidence"} for claim in run.json["claims"]
    )


def test_a_false_claim_exits_with_1(cli):
    run = cli("verify", "matching", "condorcet", "--as-printed")
    assert run.status == 1 and "matching: FALSE" in run.out and "condorcet: holds" in run.out


def test_an_unknown_claim_exits_with_2(cli):
    run = cli("verify", "lemma-9")
    assert run.status == 2 and "Unknown claim" in run.err


def test_the_page_of_claims_names_every_claim(cli):
    page = (Path(__file__).parents[2] / "docs" / "claims.md").read_text("utf-8")
    assert [
        c["name"] for c in cli("verify", "--list", "--json").json["claims"] if f"`{c['name']}`" not in page
    ] == []
