"""The whole set-up in its order, and the way back."""

import shutil
from collections.abc import Callable
from contextlib import suppress

from downhole.errors import InputError
from downhole_edge.config_text import parse_toml, read_toml
from downhole_edge.setup import logins, services, software, wifi
from downhole_edge.setup.machine import JOURNAL, Machine
from downhole_edge.setup.places import DATA, ENVIRONMENT, RIG_FILE, UNITS, USER
from downhole_edge.setup.rig_file import RigAnswers, rig_text


def set_up(
    machine: Machine, answers: RigAnswers, network: str | None, ask_country: Callable[[], str]
) -> None:
    """`answers` count only where there is no rig.toml. `network` is remembered for later runs."""
    settings = _settings(machine, answers)  # first, so that a wrong file changes nothing
    journal = machine.journal
    if not (network or journal.network) and logins.sends_elsewhere(settings):
        machine.say("Kept the Wi-Fi, which may lead to the broker. --network wifi takes it over.")
        network = "none"
    journal.network = network or journal.network or "wifi"
    has_wifi = journal.network != "none"
    country = ask_country() if has_wifi and wifi.needs_country(machine) else None

    software.install_packages(machine, has_wifi)
    software.add_user(machine)
    software.turn_on_spi(machine)
    software.install_downhole(machine)
    machine.create(RIG_FILE, settings, 0o644, USER)
    logins.let_edge_in(machine, settings)
    host_user = logins.let_host_in(machine)
    logins.configure_broker(machine, host_user)
    if has_wifi:
        wifi.add_access_point(machine, parse_toml(settings)["rig"], country)
    elif machine.path(wifi.PROFILE).exists():
        machine.say("Kept the access point. To remove it: sudo nmcli connection delete downhole")
    services.install_units(machine, host_user)
    if journal.restart_is_due:
        services.restart(machine)
    journal.restart_is_due = False
    machine.save()


def undo(machine: Machine) -> None:
    if not machine.path(JOURNAL).exists():
        return
    if enabled := machine.journal.enabled:
        machine.run(f"disable {', '.join(enabled)}", ("systemctl", "disable", "--now", *enabled))
        machine.journal.enabled = []
    machine.restore_files()
    environment = machine.path(ENVIRONMENT)
    is_ours = machine.journal.made_environment and environment.exists()
    if is_ours and machine.change(f"remove {ENVIRONMENT}"):
        shutil.rmtree(environment)
    services.restart(machine)
    if not machine.dry_run:
        shutil.rmtree(machine.path(JOURNAL).parent)
        for folder in (environment.parent, *machine.path(UNITS).glob("downhole-*.d")):
            with suppress(OSError):  # unless it is empty, it is not only ours
                folder.rmdir()
    machine.say(f"Kept the jobs and settings in {DATA}, their user, and Debian's packages.")


def _settings(machine: Machine, answers: RigAnswers) -> str:
    if not machine.path(RIG_FILE).exists():
        return logins.with_login(rig_text(answers))
    if answers != RigAnswers():
        machine.say(f"Kept {RIG_FILE}, so your answers were not used. Edit that file instead.")
    settings = read_toml(machine.path(RIG_FILE))
    try:
        found = parse_toml(settings)
    except InputError as error:
        raise InputError(f"{RIG_FILE}: {error}") from None
    if not isinstance(found.get("rig"), str) or not isinstance(found.get("broker", {}), dict):
        raise InputError(f"{RIG_FILE} needs a rig and a [broker] as in examples/rig.toml.")
    return settings
