import math

import pytest

from sparselp.study.records import Run, Study
from sparselp.study.scores import Scores

TIMES = {
    "ours": {"a": [0.09], "b": [0.39]},
    "peer1": {"a": [0.03], "b": [None]},
    "peer2": {"a": [0.99], "b": [0.24]},
}


def test_means_are_shifted_and_a_miss_counts_as_the_limit(scores_of):
    assert scores_of(TIMES).yardsticks() == pytest.approx(
        {"peer1": math.sqrt(0.04 * 10.01) - 0.01, "peer2": 0.49, "best peer": 0.09}
    )


def test_without_peers_the_first_contestant_is_the_yardstick(scores_of):
    scores = scores_of({"amg": TIMES["ours"], "cg": TIMES["peer2"]})
    assert scores.yardsticks() == pytest.approx({"amg": 0.19})


def test_a_quick_false_answer_does_not_set_the_pace_of_the_profile(scores_of):
    profiles = scores_of(TIMES).profiles()
    assert profiles["ours"] == pytest.approx([0.39 / 0.24, 3])
    assert profiles["peer1"] == pytest.approx([1])
    assert profiles["peer2"] == pytest.approx([1, 33])


def test_the_median_repeat_counts_and_one_miss_spoils_all(scores_of):
    scores = scores_of({"ours": {"a": [3.0, 1.0, 2.0], "b": [1.0, None, 1.0]}})
    assert scores.seconds("ours").tolist() == [2.0, 10.0]


def test_unread_and_unfinished_lps_are_left_out_for_everyone(scores_of):
    study = scores_of({name: dict.fromkeys("abc", (1.0,)) for name in ("x", "y")}).study
    runs = study.runs | {("a", name, 0): Run("a", name, 0, "unreadable") for name in "xy"}
    del runs["b", "y", 0]
    assert Scores(Study(study.plan, runs)).instances == ["c"]
