import numpy as np
import pytest

from tests.live_scores import Replay


@pytest.mark.parametrize(
    ("name", "count", "most"),
    [
        ("cases/dilatometer-seg2", 17, 0.06),
        ("cases/soft-under-fill", 17, 0.065),
        ("field/peat-recorder", 17, 0.065),
        ("field/rock-single", 27, 0.14),
    ],
)
def test_the_rig_gives_every_interval_of_a_computed_site(name, count, most):
    scores = Replay(name).scores()
    assert len(scores) == count
    assert np.mean([each.error for each in scores]) < most
    assert not any(each.quietly_wrong for each in scores)
