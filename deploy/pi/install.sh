#!/bin/bash
# Installs evc as a service on Raspberry Pi OS, from a bundle or a checkout. It may be run again.
set -euo pipefail
umask 022

usage="Usage: sudo $0 [--rig lamps|pi|FILE] [--no-start] | --uninstall"
here=$(dirname "$(realpath "$0")")
venv=/opt/evc/venv
user=evc-rig
boot=/boot/firmware
units=/etc/systemd/system
pip_wheels=(/usr/share/python-wheels/pip-*.whl)

fail() {
    echo "$1" >&2
    exit "${2:-1}"
}

check_system() {
    local release
    release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release | tr -d '"')
    [[ $release =~ ^(bookworm|trixie)$ && -d /usr/lib/aarch64-linux-gnu && -f $boot/config.txt ]] ||
        fail "This needs Raspberry Pi OS Bookworm or Trixie, 64-bit."
    [[ -f ${pip_wheels[-1]} ]] || fail "First: sudo apt install python3-venv"
}

stop_service() {
    [[ ! -f $units/evc.service ]] || systemctl stop evc.service
}

# The last installation is put back if this one fails.
install_program() {
    local extra=pi venv_options=() pip_options=() source=evc stamp='' python
    if grep -qas bcm2712 /proc/device-tree/compatible; then
        extra=pi5 venv_options=(--system-site-packages) # lgpio has no wheel for Trixie's Python
        dpkg -s python3-rpi-lgpio &>/dev/null || fail "First: sudo apt install python3-rpi-lgpio"
    fi
    if [[ -d $here/wheels ]]; then
        python=$(/usr/bin/python3 -c 'import sys; print("%d.%d" % sys.version_info[:2])')
        [[ -d $here/wheels/$python ]] || fail "The bundle has no wheels for Python $python."
        pip_options=(--no-index --find-links "$here/wheels/$python")
        stamp="$extra $python $(sha256sum <"$here/SHA256SUMS")"
        [[ -f $venv/installed && $(<$venv/installed) == "$stamp" ]] && return
        (cd "$here" && sed "\| wheels/|{\|/$python/|!d}" SHA256SUMS | sha256sum --check --quiet) ||
            fail "The bundle is damaged."
    else
        scratch=$(mktemp -d) # a build in the checkout would leave root's files there
        cp -r "$here"/../../{evc,firmware_io,config,setup.py,pyproject.toml,README.md} "$scratch"
        source=$scratch
    fi

    echo "Installing evc[$extra] in $venv"
    stop_service
    if [[ -f $venv/installed ]]; then
        rm -rf $venv.old
        mv $venv $venv.old
    fi
    # Compiling pip and every library would take most of the time, so pip runs from its wheel.
    /usr/bin/python3 -m venv --clear --without-pip "${venv_options[@]}" $venv
    $venv/bin/python "${pip_wheels[-1]}/pip" install --quiet --disable-pip-version-check \
        --no-cache-dir --no-compile "${pip_options[@]}" "${source}[$extra]"
    # A trial. It also compiles the modules that the service needs, which it may not do itself.
    $venv/bin/evc run --fast --duration 1 >/dev/null
    $venv/bin/evc brake --rig emulated >/dev/null
    sync
    echo "$stamp" >$venv/installed
    rm -rf $venv.old
}

tidy_up() {
    [[ -z $scratch ]] || rm -rf "$scratch"
    if [[ -f $venv.old/installed && ! -f $venv/installed ]]; then
        rm -rf $venv
        mv $venv.old $venv
        echo "The last installation is back in place: sudo systemctl start evc" >&2
    fi
}

# What the user has edited is kept, unless a rig is named.
install_settings() {
    install -d /etc/evc
    [[ -f /etc/evc/run.conf ]] || install -m 644 "$here/run.conf" /etc/evc/
    [[ -z $rig && -f /etc/evc/rig.toml ]] && return
    local file=${rig:-lamps}
    $venv/bin/evc wiring --rig "$file" >/dev/null
    [[ -f $file ]] || file=$(echo $venv/lib/python3*/site-packages/evc/config/rigs/"$file".toml)
    cmp -s "$file" /etc/evc/rig.toml || install -m 644 --backup=numbered "$file" /etc/evc/rig.toml
}

install_service() {
    local group
    for group in gpio spi dialout; do
        groupadd --force --system $group
    done
    id $user &>/dev/null || useradd --system --user-group --home-dir /var/lib/evc \
        --no-create-home --shell /usr/sbin/nologin $user
    install -d /usr/local/bin
    ln -sfn $venv/bin/evc /usr/local/bin/evc
    install -m 644 "$here/evc.service" $units/
    systemctl enable --quiet evc.service
    systemctl daemon-reload
    [[ -z $start ]] || systemctl restart --no-block evc.service
}

uninstall() {
    stop_service
    for unit in evc.service evc-first-boot.service; do
        [[ ! -f $units/$unit ]] || systemctl disable --quiet $unit
        rm -f $units/$unit
    done
    systemctl daemon-reload
    [[ $(readlink /usr/local/bin/evc) != "$venv/bin/evc" ]] || rm /usr/local/bin/evc
    rm -rf /opt/evc
    [[ ! -d /var/lib/evc ]] || chown -R root: /var/lib/evc
    ! id $user &>/dev/null || userdel $user
    "$here/boot-settings.sh" off $boot >/dev/null
    echo "evc is removed. Its settings in /etc/evc and its recordings in /var/lib/evc are kept."
}

rig='' start=yes remove='' scratch=''
while (($#)); do
    case $1 in
    --rig)
        [[ -n ${2:-} ]] || fail "$usage" 2
        rig=$2
        shift
        ;;
    --no-start) start= ;;
    --uninstall) remove=yes ;;
    -h | --help) echo "$usage" && exit ;;
    *) fail "$usage" 2 ;;
    esac
    shift
done
check_system
((EUID == 0)) || fail "$usage" 2
if [[ -n $remove ]]; then
    uninstall
    exit
fi

trap tidy_up EXIT
install_program
install_settings
reboot=$("$here/boot-settings.sh" on $boot)
install_service
sync
echo "evc is installed. Follow it with: journalctl -fu evc"
[[ -z $reboot ]] || echo "Reboot before you use SPI or the UART. The lamp demonstration needs neither."
