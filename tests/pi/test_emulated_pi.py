"""From a stock image to lit lamps, on QEMU's Raspberry Pi 3. The tests follow one another."""

import json
import subprocess
import sys
from contextlib import closing, contextmanager

import pytest

from deploy.tools import CHECKOUT
from support import stand_in_os
from support.cards import CMDLINE, CONFIG
from support.emulated_pi import EmulatedPi, wait_until
from support.programs import call

EMERGENCY_BRAKE, SERVICE_BRAKE, TRACTION, HEARTBEAT = 17, 27, 22, 18
NORMAL, INDICATION, OVERSPEED, WARNING, INTERVENTION, BUZZER = 12, 13, 16, 19, 20, 21
BRAKES = EMERGENCY_BRAKE, SERVICE_BRAKE, TRACTION
BUTTON = 26
INSTALL = "/opt/evc-bundle/install.sh"
SHOW_VERSION = "from RPi import GPIO; print(GPIO.VERSION)"

# The lamp rig with the real UART, and with limits that an emulated processor can keep.
UART_RIG = (
    r"""sed -e '/^\[link\]/,/backend/s/"emulated"/"hardware"\ntimeout_ms = 900\nwait_s = 600/'"""
    r""" -e 's/^acknowledge_after_s.*/acknowledge_after_s = 1e9/'"""
    r""" -e '$a [cycle]\nperiod_ms = 100\nstall_limit_ms = 10000\noverrun_limit = 1000'"""
    " /etc/evc/rig.toml > /root/uart.toml"
)


@pytest.fixture(scope="module")
def pi(bundle, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pi")
    boot = stand_in_os.build(CHECKOUT / "build" / "arm64" / "stand-in", folder)
    files = folder / "stock.img", "--bundle", bundle, "--output", folder / "evc.img"
    call(sys.executable, "-m", "deploy.image", *files, cwd=CHECKOUT)
    with closing(EmulatedPi(boot, folder / "evc.img", folder)) as emulated:
        emulated.apply(BUTTON, True)
        emulated.wait_for_shell()
        yield emulated
    for image in folder.glob("*.img"):
        image.unlink()


@contextmanager
def transponder(pi):
    command = [sys.executable, "-m", "evc", "transponder", "--port", pi.uart]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert "Waiting" in process.stdout.readline()
            yield process
        finally:
            process.terminate()


def levels(pi):
    return [pi.driven(pin) for pin in BRAKES]


def wait_for_edge(pi, pin, level):
    wait_until(lambda: (pin, level) in pi.edges, f"GPIO {pin} to go {'high' if level else 'low'}")


def start_service(pi):
    """Gives its process id, once it has released the brakes."""
    pi.run("systemctl stop evc")
    pi.edges.clear()
    pi.run("systemctl start evc")
    wait_for_edge(pi, HEARTBEAT, True)
    assert levels(pi) == [True] * 3
    process = pi.run("systemctl show --property=MainPID --value evc")
    pi.edges.clear()
    return process


def brake_edges(pi):
    return [edge for edge in pi.edges if edge[0] in BRAKES]


def journal(pi, text):
    command = "journalctl --sync; journalctl -u evc -n 60 -o cat"
    return wait_until(lambda: text in pi.run(command), f"{text!r} in the journal", 120)


def last_recorded_fault(pi):
    last = pi.run("tail -n 1 $(ls /var/lib/evc/*.jsonl | tail -n 1)")
    return json.loads(last)["fault"]


def test_the_first_boot_installs_the_bundle_and_lights_the_lamps(pi):
    wait_until(lambda: pi.run("systemctl is-active evc-first-boot", None) != "inactive", "a start")
    pi.run("systemctl start evc-first-boot")  # joins the job that is under way
    assert "evc is installed" in pi.run("journalctl -u evc-first-boot -o cat")
    assert pi.run("systemctl is-enabled evc evc-first-boot").split() == ["enabled", "disabled"]
    wait_for_edge(pi, NORMAL, True)
    assert brake_edges(pi)[:3] == [(pin, True) for pin in BRAKES]
    assert (HEARTBEAT, False) in pi.edges
    assert "dtparam=spi=on" in pi.run("cat /boot/firmware/config.txt").split()
    assert "serial0" not in pi.run("cat /boot/firmware/cmdline.txt")


def test_the_installer_can_be_run_again_and_changes_only_the_rig(pi):
    state = "ls -li /opt/evc/venv/installed; cat /boot/firmware/*.txt /etc/passwd /etc/evc/run.conf"
    before = pi.run(f"systemctl stop evc; echo '# mine' >> /etc/evc/run.conf; {state}")
    pi.run(UART_RIG)
    assert "Reboot" not in pi.run(f"{INSTALL} --rig /root/uart.toml --no-start")
    assert pi.run(state) == before
    pi.run("cmp /root/uart.toml /etc/evc/rig.toml && test -f /etc/evc/rig.toml.~1~")


def test_an_upgrade_that_fails_puts_the_last_installation_back(pi):
    pi.run("mkdir -p /root/empty/wheels/3.11; cd /root/empty; cp /opt/evc-bundle/*.* .")
    output = pi.run("sha256sum *.* > SHA256SUMS; ./install.sh", status=1)
    assert "The last installation is back in place" in output
    assert pi.run("cd /; ls /opt/evc && test -f /opt/evc/venv/installed") == "venv"


def test_telegrams_cross_the_uart_and_the_pins_tell_the_story(pi):
    pi.edges.clear()
    pi.run("systemctl start evc")
    assert (levels(pi), pi.edges) == ([False] * 3, [])  # no transponder yet
    with transponder(pi) as track:
        wait_for_edge(pi, BUZZER, False)  # it has beeped for an acknowledgement
        assert (NORMAL, True) not in pi.edges
        pi.apply(BUTTON, False)
        wait_for_edge(pi, NORMAL, True)
        pi.apply(BUTTON, True)
        wait_until(lambda: pi.edges.count((EMERGENCY_BRAKE, True)) == 2, "the next run")
        pi.run("systemctl stop evc")
        track.terminate()
        sent = track.stdout.read().count("sent the balise")
    rest = iter(pi.edges)
    for edge in (
        *((pin, True) for pin in (*BRAKES, NORMAL, INDICATION, OVERSPEED)),
        *((TRACTION, False), (WARNING, True), (SERVICE_BRAKE, False), (INTERVENTION, True)),
        *((SERVICE_BRAKE, True), (EMERGENCY_BRAKE, False)),
    ):
        assert edge in rest, [each for each in pi.edges if each[0] != HEARTBEAT]
    journal(pi, "short of signal C")
    assert sent >= 4
    journal(pi, f"Balises   {sent}")


def test_the_service_runs_in_real_time_as_its_own_user_and_keeps_the_pins(pi):
    with transponder(pi):
        process = start_service(pi)
        status = pi.run(
            f"stat -c %U /proc/{process}; chrt -p {process}; cat /proc/{process}/status"
        )
        refused = pi.run("evc selftest --rig /etc/evc/rig.toml", status=1)
        pi.run("systemctl stop evc")
    words = " ".join(status.split())
    assert words.startswith("evc-rig ")
    for text in ("SCHED_FIFO", "priority: 40", "Cpus_allowed_list: 1 "):
        assert text in words
    assert "VmLck: 0 kB" not in words
    assert "another evc is using the pins" in refused


def test_sigterm_applies_the_brakes(pi):
    with transponder(pi):
        start_service(pi)
        pi.run("systemctl stop evc")
    assert brake_edges(pi)[0] == (EMERGENCY_BRAKE, False)
    assert levels(pi) == [False] * 3
    assert last_recorded_fault(pi) == "the run ended: stopped by SIGTERM"


@pytest.mark.parametrize(("signal", "result"), [("KILL", "signal"), ("STOP", "watchdog")])
def test_the_unit_drops_the_lines_of_a_killed_or_frozen_process(pi, signal, result):
    with transponder(pi):
        process = start_service(pi)
        pi.run(f"kill -{signal} {process}")
        beats = pi.edges.count((HEARTBEAT, True))
        assert levels(pi) == [True] * 3  # the pins outlive their process
        wait_for_edge(pi, TRACTION, False)
        assert pi.edges.count((HEARTBEAT, True)) == beats
    pi.run("systemctl stop evc")
    assert brake_edges(pi) == [(pin, False) for pin in BRAKES]
    assert levels(pi) == [False] * 3
    journal(pi, f"Failed with result '{result}'")


def test_a_transponder_that_falls_silent_applies_the_emergency_brake(pi):
    with transponder(pi):
        start_service(pi)
    wait_for_edge(pi, EMERGENCY_BRAKE, False)
    journal(pi, "system failure: transponder link: silent")
    pi.run("systemctl stop evc")


@pytest.mark.parametrize("path", ["", stand_in_os.RPI_LGPIO], ids=["RPi.GPIO", "rpi-lgpio"])
def test_the_selftest_walks_the_real_pins_and_hears_the_transponder(pi, path):
    version = pi.run(f"cd /tmp; PYTHONPATH={path} /opt/evc/venv/bin/python -c '{SHOW_VERSION}'")
    assert version == ("0.7.2" if path else "0.7.1")
    pi.edges.clear()
    with transponder(pi):
        output = pi.run(f"PYTHONPATH={path} evc selftest --rig /etc/evc/rig.toml --dwell 0")
    assert "real      a transponder answers" in output
    pins = *BRAKES, HEARTBEAT, NORMAL, INDICATION, OVERSPEED, WARNING, INTERVENTION, 6, BUZZER
    assert pi.edges == [(pin, level) for pin in pins for level in (True, False)]


def test_hardware_that_the_pi_lacks_is_named(pi):
    assert "/dev/spidev0.0: No such file" in pi.run("evc run --rig pi", status=1)
    assert levels(pi) == [False] * 3


def test_uninstalling_puts_the_system_back_and_keeps_the_recordings(pi):
    pi.run(f"{INSTALL} --uninstall")
    assert pi.run("cat /boot/firmware/{config,cmdline}.txt") == (CONFIG + CMDLINE).strip()
    pi.run("! id evc-rig && ! ls /opt/evc && ! ls /usr/local/bin/evc && ! systemctl cat evc")
    assert "run-000001.0000.jru" in pi.run("ls /var/lib/evc")
