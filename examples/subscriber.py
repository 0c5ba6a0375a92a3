"""Print every rig's interval velocities: python subscriber.py HOST PORT [--username NAME]

It needs paho-mqtt and nothing of downhole. The password comes from a file or from the variable
DOWNHOLE_PASSWORD. docs/mqtt.md lists the other topics.
"""

import argparse
import json
import os
import sys
from pathlib import Path
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode


def on_connect(client: Client, userdata: Any, flags: Any, reason: ReasonCode, _: Any) -> None:
    if reason.is_failure:
        sys.exit(f"The broker refused the connection ({reason}). Check the user name and password.")
    client.subscribe("downhole/v1/+/velocity", qos=1)


def on_message(client: Client, userdata: Any, message: MQTTMessage) -> None:
    rig, found = message.topic.split("/")[2], json.loads(message.payload)
    vs_mps = "withdrawn" if found.get("withdrawn") else found["vs_mps"]
    when_and_where = found.get("at"), json.dumps(found.get("sounding"))
    row = rig, found["top_m"], found["bottom_m"], vs_mps, *when_and_where, *found["flags"]
    print(*row, flush=True)


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("host")
parser.add_argument("port", type=int)
parser.add_argument("--username")
parser.add_argument("--password-file", type=Path)
parser.add_argument("--ca-file", help="use TLS, trusting this authority")
parser.add_argument("--session", default="", help="under this name, the broker keeps what we miss")
given = parser.parse_args()

client = Client(CallbackAPIVersion.VERSION2, given.session, clean_session=not given.session)
if given.username:
    password = os.environ.get("DOWNHOLE_PASSWORD")
    if given.password_file:
        password = given.password_file.read_text("utf-8-sig").strip("\n")
    client.username_pw_set(given.username, password)
if given.ca_file:
    client.tls_set(given.ca_file)
client.on_connect, client.on_message = on_connect, on_message
client.on_subscribe = lambda *_: print("rig top_m bottom_m vs_mps at sounding flags", flush=True)
client.reconnect_delay_set(1, 2)
client.connect(given.host, given.port)
client.loop_forever()
