import pytest
from helpers import SMALL, write_study
from hypothesis import settings

from foldprint.simulate._lip import simulate_lip

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def simulated():
    return simulate_lip(SMALL, seed=1)


@pytest.fixture
def study(simulated, tmp_path):
    """A small LiP and TrP study in FragPipe's layout, which a test may damage."""
    return write_study(simulated, tmp_path / "study")
