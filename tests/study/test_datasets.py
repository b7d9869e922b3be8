import pytest

from sparselp.study import datasets
from sparselp.study.fetch import is_intact


def test_the_indexes_are_whole():
    indexes = {name: datasets.load_index(name) for name in datasets.SETS}
    assert list(map(len, indexes.values())) == [98, 29, 15, 17]
    for name, index in indexes.items():
        assert {entry.optimum is None for entry in index.values()} == {name == "infeasible"}
        assert all(len(e.sha256) == 64 and e.url.startswith("https://") for e in index.values())


@pytest.mark.filterwarnings("ignore::sparselp.FormatWarning")
@pytest.mark.parametrize("name", ["netlib/afiro", "netlib/greenbea", "infeasible/greenbea"])
def test_an_entry_describes_its_file(name, benchmark_lp):
    problem, _ = benchmark_lp(name)
    entry = datasets.find_instance(name)
    assert (*problem.shape, problem.A.nnz) == (entry.rows, entry.cols, entry.nonzeros)
    assert is_intact(datasets.instance_path(name), entry)


def test_unknown_names_get_advice():
    with pytest.raises(FileNotFoundError, match="did you mean afiro"):
        datasets.instance_path("netlib/afiro.mps")
    with pytest.raises(ValueError, match="choose from netlib"):
        datasets.load_index("../netlib")
