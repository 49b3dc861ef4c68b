import base64
import csv
import html
import itertools
import json
import os
import re

import pytest
from matplotlib.image import imread
from outside_programs import run

from polycr.io.choices import read_choices
from polycr.present.report.page import write_report
from polycr.recheck import recheck

NAMES = ["<b>x</b>", "$a_", '"><script>document.title="run"</script>']


def trials(path, people, groups=("",)):
    """Each person is a list of (winner, loser)."""
    with open(path, "w", newline="") as stream:
        rows = [
            (group, k, *choice) for group in groups for k, person in enumerate(people) for choice in person
        ]
        csv.writer(stream).writerows([("site", "subject", "winner", "loser"), *rows])
    return path


def ordered(a, b, c):
    return [(a, b), (b, c), (a, c)]


def condorcet(a, b, c):
    return [ordered(a, b, c), ordered(b, c, a), ordered(c, a, b)] * 4


def section(page, name):
    """The text of one section, as a reader sees it."""
    markup = re.search(rf'<section id="{name}">(.*?)</section>', page, re.S)[1]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


@pytest.fixture
def report(tmp_path):
    def make(source, by=None, **options):
        write_report(read_choices(source, by=by), tmp_path / "report.html", draws=99, **options)
        return (tmp_path / "report.html").read_text("utf-8")

    return make


def test_a_condorcet_cycle_is_put_down_to_tastes(report, tmp_path):
    page = report(trials(tmp_path / "t.csv", condorcet(*"abc")))
    assert re.findall(r'<section id="(\w+)"', page) == [
        "fit",
        "read",
        "choices",
        "screening",
        "evidence",
        "test",
    ]
    assert "No single chooser could make exactly these choices" in section(page, "fit")
    assert "A mixed population could make these choices under random utility" in section(page, "fit")
    assert "differences in taste are enough" in section(page, "fit")
    assert "1/3 b ≻ c ≻ a" in section(page, "evidence")
    assert 'title="a over b: 2/3">0.67<' in page
    assert 'title="b over a: 1/3">0.33<' in page


def test_people_who_all_cycle_are_rejected(report, tmp_path):
    page = report(trials(tmp_path / "t.csv", [[("a", "b"), ("b", "c"), ("c", "a")]] * 30 + [ordered(*"abc")]))
    assert "No mixed population" in section(page, "fit")
    assert "larger than sampling error explains" in section(page, "fit")
    assert "differences in taste" not in section(page, "fit")
    assert "ρ(a,b) + ρ(b,c) + ρ(c,a) ≤ 2 92/31" in section(page, "evidence")
    assert section(page, "test").count("rejected (p = 0.01)") == 4


def test_a_narrow_miss_is_put_down_to_chance(report, tmp_path):
    page = report(trials(tmp_path / "t.csv", [[("a", "b"), ("b", "c"), ("c", "a")], *condorcet(*"abc")]))
    assert "could be sampling error" in section(page, "fit")


def test_the_saved_certificates_recheck(report, tmp_path):
    page = report(trials(tmp_path / "t.csv", condorcet(*"abc"), ("north", "south")), by="site")
    saved = json.loads(base64.b64decode(re.search(r"base64,([^\"]*)", page)[1]))
    assert len(saved["results"]) == 14
    assert recheck(saved).valid
    assert "0 of 2" in section(page, "fit")
    assert "2 of 2 0 of 2 tested" in section(page, "fit")


def test_what_cannot_be_computed_is_said_and_the_rest_goes_on(report, tmp_path):
    (tmp_path / "p.csv").write_text(",a,b,c\na,,0.7,\nb,0.3,,0.6\nc,,0.4,\n")
    page = report(tmp_path / "p.csv")
    assert "Of the 3 pairs, 1 never met" in section(page, "fit")
    assert "Not tested." in section(page, "test")
    assert "could make these choices" in section(page, "fit")


def test_a_large_set_that_fits_is_not_resampled(report, tmp_path):
    page = report(trials(tmp_path / "t.csv", [list(itertools.combinations("abcdefgh", 2))] * 5), models="ru")
    assert "nothing to reject" in section(page, "fit")
    assert "p-value 1" in section(page, "test")


def test_two_items_are_enough_for_a_page(report, tmp_path):
    page = report(trials(tmp_path / "t.csv", [[("a", "b")], [("b", "a")]] * 3))
    assert "three items or more" in section(page, "screening")


def test_a_verdict_out_of_time_is_not_worded_as_either_answer(report, shared_data):
    page = report(shared_data / "choices" / "schoolsubjects_girls.csv", models="ru", time_limit=0)
    assert "No verdict was reached for random utility" in section(page, "fit")
    assert "could make" not in section(page, "fit")


@pytest.mark.parametrize(
    "flags", [["--level", "2"], ["--draws", "0"], ["--sizes", "9"], ["--model", "x"], ["--time-limit", "-1"]]
)
def test_a_bad_option_is_an_error_and_keeps_the_old_page(cli, tmp_path, flags):
    (tmp_path / "old.html").write_text("old")
    done = cli("report", trials(tmp_path / "t.csv", condorcet(*"abc")), "-o", tmp_path / "old.html", *flags)
    assert (done.status, (tmp_path / "old.html").read_text()) == (2, "old")


def test_a_report_never_replaces_its_data(cli, tmp_path):
    source = trials(tmp_path / "t.csv", condorcet(*"abc"))
    assert cli("report", source, "-o", source).status == 2
    assert source.read_text().startswith("site,")


# The report has no script, so a page around it measures it, at the width of a phone.
PROBE = """<iframe src="report.html" width="380" onload="
const page = this.contentDocument;
document.body.textContent = JSON.stringify({
  title: page.title,
  foreign: page.querySelectorAll('b, script, img, link, iframe, [src]').length,
  links: [...page.links].map(link => link.getAttribute('href')).filter(to => !/^(#|data:)/.test(to)),
  names: [...page.querySelectorAll('.heat bdi')].map(cell => cell.textContent),
  groups: [...page.querySelectorAll('#choices summary')].map(cell => cell.textContent.slice(6)),
  overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
})"></iframe>"""


def test_chromium_shows_names_as_text_and_needs_nothing_else(absent, report, tmp_path):
    def chromium(*words):
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        flags = ["--headless", "--disable-gpu", "--no-first-run", f"--user-data-dir={tmp_path / 'profile'}"]
        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        return run(absent, "chromium", *flags, *quiet, *as_root, *words)

    report(trials(tmp_path / "t.csv", condorcet(*NAMES), NAMES[:2]), by="site", title="</title><b>t")
    (tmp_path / "probe.html").write_text(PROBE)
    dump = chromium("--allow-file-access-from-files", "--dump-dom", (tmp_path / "probe.html").as_uri())
    seen = json.loads(html.unescape(re.search(r"<body>(.*)</body>", dump, re.S)[1]))
    assert (seen["title"], seen["foreign"], seen["links"], seen["overflow"]) == ("</title><b>t", 0, [], 0)
    assert (sorted(seen["names"]), sorted(seen["groups"])) == (sorted(NAMES * 2), sorted(NAMES[:2]))

    chromium(
        f"--screenshot={tmp_path / 'page.png'}",
        "--window-size=1000,3000",
        (tmp_path / "report.html").as_uri(),
    )
    pixels = (imread(tmp_path / "page.png")[..., :3] * 255).round()
    a_third_of_the_way_to_blue = (189, 219, 238)
    assert (pixels == a_third_of_the_way_to_blue).all(axis=2).sum() > 1000
