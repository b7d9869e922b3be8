import csv
import html
import os
import re
import subprocess
from xml.etree import ElementTree

import pytest

import sparselp
from sparselp.study import plots
from sparselp.study.records import Study
from sparselp.study.report import terminal_text, write_report
from sparselp.study.scores import Scores
from tests.formats.programs import require

FORMULA, MARKUP, CONTROL = "=SUM(A1)", "<img src=x onerror=alert(1)>|*a*", "a\x1b[2J\n\udcff"
LABEL = "_$x^$ </svg>"


@pytest.fixture
def scores(scores_of):
    return scores_of(
        {
            LABEL: {FORMULA: [0.09], MARKUP: [9.5], CONTROL: [0.39]},
            "peer": {FORMULA: [0.5], MARKUP: [2.0], CONTROL: [None]},
        }
    )


@pytest.fixture
def written(scores, tmp_path):
    def write(name, scores=scores):
        if name.endswith(".html"):
            pytest.importorskip("matplotlib")
        write_report(scores, tmp_path / name)
        return (tmp_path / name).read_text("utf-8")

    return write


def test_the_terminal_table_has_the_ratios(scores_of):
    times = {"ours": {"a": [0.09], "b": [0.39]}, "peer1": {"a": [0.03], "b": [None]}}
    text = terminal_text(scores_of(times | {"peer2": {"a": [0.99], "b": [0.24]}}))
    assert "ours 2/2 0.190 0.31 0.39 2.11 0.0900 5 64" in re.sub(" +", " ", text)


def test_names_cannot_steer_the_terminal(scores):
    assert all(line.isprintable() for line in terminal_text(scores).split("\n"))


def test_names_stay_text_in_a_spreadsheet(written):
    rows = list(csv.DictReader(written("r.csv").splitlines()))
    assert [row["instance"] for row in rows[:3]] == [f"'{FORMULA}", MARKUP, r"a\x1b[2J\n\udcff"]
    assert [row["seconds"] for row in rows[:3]] == ["0.09", "9.5", "0.39"]


def test_names_stay_text_in_markdown(written):
    assert r"| \<img src=x onerror=alert(1)\>\|\*a\* " in written("r.md")


def test_the_page_is_self_contained_and_repeatable(written):
    page = written("r.html")
    assert page == written("again.html")
    assert "<img" not in page
    assert html.escape(MARKUP) in page
    assert not re.search(r'<[^>]* (src|href|xlink:href)="(?!#|data:)', page)
    charts = re.findall(r"<svg.*?</svg>", page, re.DOTALL)
    assert len(charts) == 3
    assert all(LABEL in ElementTree.fromstring(chart).itertext() for chart in charts)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("finished", [True, False])
def test_a_study_with_nothing_solved_still_reports(scores_of, written, finished):
    study = scores_of({"ours": {"a": [None]}, "peer": {"a": [None]}}).study
    scores = Scores(study if finished else Study(study.plan, {}))
    for text in (terminal_text(scores), written("r.md", scores), written("r.html", scores)):
        assert ("0/1" if finished else "Unfinished: 0 of 2 runs") in text


def test_a_browser_sorts_a_column_by_its_numbers(written, tmp_path):
    browser = require("chromium")
    clicks = """<script>
      const table = document.querySelectorAll("table")[2], orders = [];
      for (let click = 0; click < 2; click++) {
        table.querySelectorAll("th button")[5].click();
        orders.push([...table.tBodies[0].rows].map(row => row.cells[5].textContent).join());
      }
      document.title = orders.join(" then ");
    </script>"""
    page = tmp_path / "clicked.html"
    page.write_text(written("r.html") + clicks, "utf-8")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update", "--dump-dom"]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [browser, *flags, f"--user-data-dir={tmp_path / 'profile'}", page.as_uri()]
    shown = subprocess.run(command, capture_output=True, timeout=120, check=True).stdout.decode()
    assert "<title>0.500,2.00,rejected then rejected,2.00,0.500</title>" in shown


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("method", "curve"), [("primal-dual", "complementarity"), ("karmarkar", "relative gap")]
)
def test_a_convergence_plot_has_the_methods_own_measures(tmp_path, method, curve):
    pytest.importorskip("matplotlib")
    result = sparselp.solve(sparselp.gallery.transport(4), method=method, threads=1)
    plots.plot_convergence(result, tmp_path / "c.svg")
    assert curve in ElementTree.parse(tmp_path / "c.svg").getroot().itertext()


@pytest.mark.filterwarnings("error")
def test_a_solve_without_iterations_can_be_plotted(tmp_path):
    pytest.importorskip("matplotlib")
    result = sparselp.solve(sparselp.gallery.tiny_lps()["nothing"].problem)
    plots.plot_convergence(result, tmp_path / "c.png")
    assert (tmp_path / "c.png").read_bytes().startswith(b"\x89PNG")
