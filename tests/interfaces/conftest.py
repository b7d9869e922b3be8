from types import SimpleNamespace

import numpy as np
import pytest


@pytest.fixture
def transport():
    """Three plants and four markets. The optimum is not degenerate, so its duals are unique."""
    return SimpleNamespace(
        cost=np.array([[4.0, 6.5, 9.0, 5.0], [7.0, 3.0, 4.5, 8.5], [6.0, 8.0, 5.5, 3.5]]),
        supply=np.array([70.0, 53.0, 46.0]),
        demand=np.array([31.0, 42.0, 37.0, 48.0]),
    )
