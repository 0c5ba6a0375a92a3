"""Print every rig's interval velocities: python subscriber.py HOST PORT

It needs paho-mqtt and nothing of downhole. docs/mqtt.md lists the other topics.
"""

import json
import sys
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion


def on_connect(client: Client, *_: Any) -> None:
    client.subscribe("downhole/v1/+/velocity", qos=1)


def on_message(client: Client, userdata: Any, message: MQTTMessage) -> None:
    rig, found = message.topic.split("/")[2], json.loads(message.payload)
    print(rig, found["top_m"], found["bottom_m"], found["vs_mps"], *found["flags"], flush=True)


client = Client(CallbackAPIVersion.VERSION2)
client.on_connect, client.on_message = on_connect, on_message
client.on_subscribe = lambda *_: print("rig top_m bottom_m vs_mps", flush=True)
client.connect(sys.argv[1], int(sys.argv[2]))
client.loop_forever()
