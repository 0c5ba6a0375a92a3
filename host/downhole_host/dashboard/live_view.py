"""The rigs and the list of soundings, as the page is given them with every change."""

from downhole_host.dashboard.exchange import Plain
from downhole_host.live.service import Host


def live_view(host: Host) -> Plain:
    rigs = [
        {
            "rig": rig,
            "presence": view.presence,
            "status": view.status,
            "verdict": view.verdict,
            "preview": view.preview,
            "velocities": list(view.velocities.values()),
            "profile": host.profiles.get(rig),
        }
        for rig, view in host.fleet.views().items()
    ]
    return {
        "project": host.project.path.name,
        "broker": host.broker.address,
        "notices": [*filter(None, [host.link.problem]), *host.notices],
        "rigs": rigs,
        "soundings": host.listings,
    }
