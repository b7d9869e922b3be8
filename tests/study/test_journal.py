import json
from contextlib import closing
from dataclasses import replace

import pytest

from sparselp.study.journal import Journal, load_study
from sparselp.study.records import Entrant

# As the first release wrote it. Every later release must read this.
VERSION_1 = (
    '{"format": "sparselp-study", "version": 1, "conditions": {"time_limit": 60.0, '
    '"memory_limit": null, "threads": 2, "tol": 1e-06}, "instances": {"a": "0f"}, "solvers": '
    '{"auto": {"spec": "auto", "version": "sparselp 0.1.0", "peer": false}}, "repeats": 1, '
    '"skipped": {}, "date": "2026-12-21"}\n'
    '{"instance": "a", "solver": "auto", "repeat": 0, "verdict": "solved", "seconds": 0.5}\n'
)


@pytest.fixture
def study(scores_of):
    return scores_of({"ours": {"a": [1.0, 2.0], "b": [None, 3.0]}}).study


@pytest.fixture
def path(tmp_path, study):
    with closing(Journal(tmp_path / "study.jsonl")) as journal:
        journal.begin(study.plan)
        journal.append(study.runs.values())
    return tmp_path / "study.jsonl"


def test_a_study_cut_at_any_byte_resumes_to_the_same_file(path, study):
    whole = path.read_bytes()
    for length in [*range(0, len(whole), 37), len(whole) - 1, len(whole)]:
        path.write_bytes(whole[:length])
        with closing(Journal(path)) as journal:
            kept = journal.begin(study.plan).runs
            journal.append(run for key, run in study.runs.items() if key not in kept)
        assert len(kept) == max(0, whole[: length + 1].count(b"\n") - 1)
        assert path.read_bytes() == whole
    assert load_study(path) == study


def test_runs_are_reused_only_for_the_same_measurement_and_never_lost(path, study):
    plan = study.plan
    for changes, reused in [
        ({"conditions": replace(plan.conditions, threads=2)}, 0),
        ({"solvers": {"ours": Entrant("ours", "Solver 2", False)}}, 0),
        ({"instances": {"a": "abc", "b": "edited", "c": "new"}}, 2),
        ({"repeats": 1}, 2),
        ({"date": "2027-01-01"}, 4),
    ]:
        with closing(Journal(path)) as journal:
            assert len(journal.begin(replace(plan, **changes)).runs) == reused
        assert len(load_study(path).runs) == reused


def test_format_version_1_opens_even_with_keys_from_the_future(path):
    path.write_text(VERSION_1.replace('"repeat"', '"joules": 3, "repeat"'))
    assert load_study(path).runs["a", "auto", 0].seconds == 0.5


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("notes that matter", "is not a study file"),
        (VERSION_1.replace('"version": 1', '"version": 2'), "line 1: format version 2 needs"),
        (VERSION_1.replace("0.5", '"<b>"'), "line 2: seconds cannot be '<b>'"),
        (VERSION_1.replace("0.5", "NaN"), "line 2: a solved run cannot take nan"),
        (VERSION_1.replace('"repeats": 1', '"repeats": 0'), "line 1: a plan needs"),
        (VERSION_1.replace('"repeat": 0, ', ""), "line 2: .*repeat"),
        (VERSION_1.replace('"version": 1', '"version": "1"'), "line 1: version cannot be '1'"),
        ('{"notes": "that matter"}', "is not a study file"),
        (VERSION_1 + "[]\n", "line 3: run cannot be"),
        (VERSION_1 + "{broken\n", "line 3: "),
    ],
)
def test_a_bad_file_is_refused_and_left_alone(path, text, complaint):
    path.write_text(text)
    with pytest.raises(ValueError, match=complaint):
        Journal(path)
    assert path.read_text() == text


RESAVED = {
    "byte-order mark": lambda text: "\ufeff" + text,
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no final newline": str.rstrip,
    "blank lines": lambda text: "\n" + text.replace("\n", "\n  \n"),
    "whole numbers as floats": lambda text: text.replace('"repeat": 1', '"repeat": 1.0'),
    "sorted keys": lambda text: "".join(
        json.dumps(json.loads(line), sort_keys=True, separators=",:") + "\n"
        for line in text.splitlines()
    ),
}


@pytest.mark.parametrize("resave", RESAVED.values(), ids=RESAVED)
def test_a_study_that_another_program_saved_resumes_with_nothing_lost(path, study, resave):
    path.write_bytes(resave(path.read_text()).encode())
    assert load_study(path) == study
    with closing(Journal(path)) as journal:
        journal.begin(replace(study.plan, date="2027-01-01"))
    assert load_study(path).runs == study.runs


def test_utf16_is_refused_by_name(path):
    path.write_text(VERSION_1, encoding="utf-16")
    with pytest.raises(ValueError, match="UTF-16"):
        load_study(path)


def test_a_second_writer_is_refused(path):
    with closing(Journal(path)), pytest.raises(OSError, match="in use by another study"):
        Journal(path)
