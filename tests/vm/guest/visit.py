"""In the guest: ask the network for a .local name, and open the page there with a token."""

import socket
import sys
from contextlib import suppress
from http.client import HTTPConnection

name, token = sys.argv[1:]
labels = b"".join(bytes([len(each)]) + each.encode() for each in f"{name}.".split("."))
question = bytes.fromhex("0001 0000 0001 0000 0000 0000") + labels + bytes.fromhex("0001 0001")
with socket.socket(type=socket.SOCK_DGRAM) as asking:
    asking.settimeout(2)
    for _ in range(30):  # while the Wi-Fi is being joined
        with suppress(OSError):
            asking.sendto(question, ("224.0.0.251", 5353))  # a one-shot query, RFC 6762 5.1
            address = socket.inet_ntoa(asking.recv(512)[-4:])
            break
    else:
        sys.exit(f"Nothing answers to {name}.")
page = HTTPConnection(address, 8050, timeout=60)
page.request("GET", "/api/box", headers={"cookie": f"downhole-token={token}"})
print(address, page.getresponse().status)
