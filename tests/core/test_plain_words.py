"""The validator's real complaints, as a person is given them."""

import msgspec
import pytest

from downhole.plain_words import explain
from downhole.wire.actions import Action


@pytest.mark.parametrize(
    ("sent", "said"),
    [
        ('{"do": "depth", "depth_m": 8000}', "The depth must be 5000 m or less."),
        ('{"do": "depth", "depth_m": null}', "The depth is missing."),
        ('{"do": "depth"}', "The depth is missing."),
        ('{"do": "depth", "depth_m": "deep"}', "The depth must be a number."),
        ('{"do": "depth", "depth_m": 1e999}', "The depth cannot be read."),
        ('{"do": "adjust", "step_m": 0}', "The step must be 0.01 m or more."),
        ('{"do": "tap", "diameter_m": 0}', "The diameter must be more than 0 m."),
        ('{"do": "side", "side": "up"}', "The side cannot be 'up'."),
        ('{"do": "dance"}', "The action cannot be 'dance'."),
        ('{"do": "discard", "blow_ids": ["a b"]}', "The blow ids cannot be read."),
        (
            f'{{"do": "start", "name": "{"x" * 201}"}}',
            "The name must have 200 or fewer characters.",
        ),
        ("[]", "The request must be a set of named values."),
        ("{", "It is not sound JSON."),
    ],
)
def test_a_refusal_names_the_value_and_what_it_must_be(sent, said):
    with pytest.raises(msgspec.DecodeError) as refusal:
        msgspec.json.decode(sent, type=Action)
    assert explain(refusal.value) == said
