import pytest

from sparselp.study import datasets
from sparselp.study.fetch import is_intact
from sparselp.study.instances import find_instances


def test_the_indexes_are_whole():
    indexes = {name: datasets.load_index(name) for name in datasets.SETS}
    assert list(map(len, indexes.values())) == [98, 29, 15, 17, 19]
    without_optimum = [sum(e.optimum is None for e in index.values()) for index in indexes.values()]
    assert without_optimum == [0, 29, 0, 0, 5]
    for index in indexes.values():
        assert all(len(e.sha256) == 64 and e.url.startswith("https://") for e in index.values())


@pytest.mark.filterwarnings("ignore::sparselp.FormatWarning")
@pytest.mark.parametrize("name", ["netlib/afiro", "netlib/greenbea", "infeasible/greenbea"])
def test_an_entry_describes_its_file(name, benchmark_lp):
    problem, _ = benchmark_lp(name)
    entry = datasets.find_instance(name)
    assert (*problem.shape, problem.A.nnz) == (entry.rows, entry.cols, entry.nonzeros)
    assert is_intact(datasets.instance_path(name), entry)


def test_a_missing_optimum_means_infeasible_only_in_that_set(tmp_path, monkeypatch):
    monkeypatch.setenv("SPARSELP_DATA", str(tmp_path))
    names = ["hard/pds-100", "infeasible/greenbea"]
    for name in names:
        (tmp_path / name).parent.mkdir()
        (tmp_path / f"{name}.mps").touch()
    assert [lp.expected for lp in find_instances(names)] == ["optimal", "infeasible"]


def test_unknown_names_get_advice():
    with pytest.raises(FileNotFoundError, match="did you mean afiro"):
        datasets.instance_path("netlib/afiro.mps")
    with pytest.raises(ValueError, match="choose from netlib"):
        datasets.load_index("../netlib")
