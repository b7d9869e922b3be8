import os

import pytest

import sparselp


@pytest.fixture(scope="session")
def benchmark_lp():
    """Load a public instance, such as ``netlib/afiro``, as ``(problem, optimum)``.

    Without the data the test is skipped, except in CI, where that is a failure.
    """
    from sparselp.study import datasets

    def load(reference):
        set_name, name = reference.split("/")
        try:
            path = datasets.instance_path(reference)
        except FileNotFoundError:
            if os.environ.get("SPARSELP_REQUIRE_ALL"):
                raise
            pytest.skip(f"needs the {set_name} set: run `sparselp fetch {set_name}`")
        return sparselp.read(path), datasets.load_index(set_name)[name].optimum

    return load
