"""From blows to travel times. The rig uses `live`; the host, with all depths, `whole`."""
