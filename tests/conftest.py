import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import dipkit as dk

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="session")
def faithful():
    return dk.datasets.load_faithful(as_frame=True).data
