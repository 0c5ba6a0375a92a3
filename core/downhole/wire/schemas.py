"""JSON Schemas of the messages: python -m downhole.wire.schemas > docs/mqtt-schemas.json"""

import json

import msgspec

from downhole.wire.blows import BlowHeader
from downhole.wire.manifest import Manifest
from downhole.wire.messages import MESSAGES, Message
from downhole.wire.readings import LiveReading


def schemas() -> dict[str, object]:
    """One document. The schema of each kind of topic is under "kinds"; a blow's is its header's."""
    forms: tuple[type[Message], ...] = (*MESSAGES, Manifest, LiveReading, BlowHeader)
    references, definitions = msgspec.json.schema_components(forms)
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "kinds": {form.kind: each for form, each in zip(forms, references, strict=True)},
        "$defs": definitions,
    }


if __name__ == "__main__":
    print(json.dumps(schemas(), indent=1))
