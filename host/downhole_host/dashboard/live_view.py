"""The rigs and the list of soundings, as the page is given them with every change."""

from downhole_host.dashboard.exchange import Plain
from downhole_host.live.fleet import RigView
from downhole_host.live.service import Host


def live_view(host: Host) -> Plain:
    clashes = host.fleet.clashes()
    return {
        "project": host.project.path.name,
        "broker": host.broker.address,
        "notices": [*filter(None, [host.link.problem]), *clashes.values(), *host.notices],
        "rigs": [_rig(host, label, view) for label, view in host.fleet.views().items()],
        "soundings": host.listings,
    }


def _rig(host: Host, label: str, view: RigView) -> Plain:
    profile, sounding = host.profiles.get(view.name), view.status.sounding
    # Under a shared name, the latest profile may be of the other crew's ground.
    is_own = label == view.name or (profile and sounding and profile.sounding_id == sounding.id)
    return {
        "rig": label,
        "address": view.address,
        "presence": view.presence,
        "status": view.status,
        "verdict": view.verdict,
        "preview": view.preview,
        "depths": view.depths,
        "velocities": list(view.velocities.values()),
        "profile": profile if is_own else None,
    }
