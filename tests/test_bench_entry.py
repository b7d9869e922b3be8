"""``python -m bench``: its figures load, and the commands that the docs cite exist."""

import re

import pytest

from bench import __main__ as entry
from bench import studies
from tests.docs.pages import PAGES


@pytest.mark.parametrize("name", sorted(set(entry.SCRIPTS) - {"differential"}))
def test_a_figure_loads_and_is_cited_by_the_pages_it_names(name, capsys):
    assert entry.main(name, "--help") == 0
    for page in re.findall(r"docs/[\w-]+\.md", capsys.readouterr().out):
        assert f"-m bench {name}" in (entry.ROOT / page).read_text(encoding="utf-8")


def test_the_docs_cite_only_what_exists():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert set(re.findall(r"-m bench ([a-z][\w-]*)", text)) <= {*studies.RECIPES, *entry.SCRIPTS}
    assert re.findall(r"python bench/\S*", text) == []


def test_bad_usage_runs_nothing():
    for words in (["nothing"], ["geometric"], ["lcp", "seed=1"], ["proofs", "--all"]):
        assert entry.main(*words) == 2


def test_only_a_finished_study_is_published(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(studies, "ROOT", tmp_path)
    monkeypatch.setitem(studies.RECIPES, "tiny", ("gallery/transport:3", "simplex", 60))
    results = tmp_path / "bench/results"
    results.mkdir(parents=True)
    assert entry.main("tiny", "--solvers", "unknown") == 2
    assert list(results.iterdir()) == []
    assert entry.main("tiny") == 0
    assert {path.name for path in results.iterdir()} == {"tiny.jsonl", "tiny.md"}
