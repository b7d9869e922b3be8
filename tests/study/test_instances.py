import pytest

import sparselp
from sparselp.study.contestants import Contestant, parse_contestants
from sparselp.study.instances import find_instances


def names(*sources):
    return [instance.name for instance in find_instances(list(sources))]


def test_a_range_of_sizes_doubles_and_ends_on_its_last():
    sizes = [name.split(":")[1] for name in names("gallery/staircase:5,10..50,20")]
    assert sizes == ["5", "10", "20", "40", "50"]


def test_a_folder_gives_its_models_in_order_and_once(workplace):
    (workplace / "lps" / "more").mkdir(parents=True)
    for name in ("b.lp", "a.MPS.gz", "more/b.lp", "notes.txt"):
        (workplace / "lps" / name).touch()
    assert names("lps", "lps/b.lp") == ["lps/a.MPS.gz", "lps/b.lp", "lps/more/b.lp"]


def test_a_packed_file_loads_without_the_original(workplace):
    sparselp.write(sparselp.gallery.transport(2), "a.mps.gz")
    packed = find_instances(["a.mps.gz"])[0].packed()
    (workplace / "a.mps.gz").unlink()
    assert packed.load(workplace).shape == (4, 4)


def test_benchmark_instances_carry_what_is_published(benchmark_lp):
    _, optimum = benchmark_lp("netlib/afiro")
    benchmark_lp("infeasible/galenet")
    found = find_instances(["netlib/afiro", "infeasible/galenet"])
    assert [instance.expected for instance in found] == [optimum, "infeasible"]


@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        ("nowhere", "no file, folder, gallery family or set"),
        (".", "holds no .mps or .lp files"),
        ("netlib/afira", "did you mean afiro"),
        ("gallery/stairs:5", "choose from staircase"),
        ("gallery/staircase", "sizes look like"),
        ("gallery/staircase:0..8", "sizes look like"),
        ("gallery/staircase:9..8", "sizes look like"),
    ],
)
def test_a_bad_source_is_named(workplace, source, complaint):
    with pytest.raises((ValueError, OSError), match=complaint):
        find_instances([source])


def test_a_contestant_has_typed_options_and_a_label():
    parsed = Contestant.parse("karmarkar:linear-solver=cg:presolve=false:tol=1e-7:label=1")
    assert (parsed.label, parsed.name) == ("1", "karmarkar")
    assert parsed.options == {"linear_solver": "cg", "presolve": False, "tol": 1e-7}


@pytest.mark.parametrize(
    ("specs", "complaint"),
    [
        (["hipo"], "choose from .*highs-hipo"),
        (["auto:presolve"], "expected KEY=VALUE"),
        (["auto:threads=8"], "cannot be set for one contestant"),
        (["auto", "simplex:label=auto"], "2 contestants are called auto"),
    ],
)
def test_a_bad_contestant_is_named(specs, complaint):
    with pytest.raises(ValueError, match=complaint):
        parse_contestants(specs)
