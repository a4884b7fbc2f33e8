import pytest

from benchmarks.quality.synthesis import synthesise


@pytest.fixture(scope="session")
def synthetic(tmp_path_factory):
    """A corpus of sound that no network was trained on."""
    folder = tmp_path_factory.mktemp("synthetic")
    synthesise(folder)
    return folder
