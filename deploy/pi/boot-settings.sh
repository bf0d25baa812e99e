#!/bin/bash
# Turns SPI and the UART on GPIO 14 and 15 on for evc, or puts the boot settings back.
# Usage: boot-settings.sh on|off FOLDER    It prints "changed" if a reboot is needed.
set -euo pipefail

if [[ $# != 2 || ! $1 =~ ^(on|off)$ || ! -f $2/config.txt || ! -f $2/cmdline.txt ]]; then
    echo "Usage: $0 on|off FOLDER, where FOLDER holds config.txt and cmdline.txt" >&2
    exit 2
fi
state=$1 folder=$2
begin='# evc begins' end='# evc ends' note='# Taken from cmdline.txt: '
serial_console='^console=(serial0|ttyAMA0|ttyS0)(,.*)?$'

# Through a new file, so that a power cut leaves the old settings or the new.
replace() {
    [[ $(tr -d '\r' <"$1") == "$2" ]] && return
    printf '%s\n' "$2" >"$1.evc"
    sync "$1.evc"
    mv "$1.evc" "$1"
    changed=yes
}

config=$(tr -d '\r' <"$folder/config.txt")
if [[ $config == *"$begin"* && $config != *"$begin"*"$end"* ]]; then
    echo "$folder/config.txt: '$begin' has no '$end' after it; mend that first" >&2
    exit 2
fi
read -ra consoles <<<"$(sed -n "s/^$note//p" <<<"$config")"
read -ra words <<<"$(tr '\r\n' '  ' <"$folder/cmdline.txt")"
others=()
for word in "${words[@]}"; do
    if [[ ! $word =~ $serial_console ]]; then
        others+=("$word")
    elif [[ " ${consoles[*]} " != *" $word "* ]]; then
        consoles+=("$word")
    fi
done
config=$(sed "/^$begin/,/^$end/d" <<<"$config")

changed=
if [[ $state == on ]]; then
    # Before the Pi 5, Bluetooth holds the good UART.
    replace "$folder/config.txt" "$config
$begin
$note${consoles[*]}
[all]
dtparam=spi=on
enable_uart=1
[pi3]
dtoverlay=disable-bt
[pi02]
dtoverlay=disable-bt
[pi4]
dtoverlay=disable-bt
[pi5]
dtoverlay=uart0-pi5
[all]
$end"
    replace "$folder/cmdline.txt" "${others[*]}"
elif grep -q "^$begin" "$folder/config.txt"; then
    words=("${consoles[@]}" "${others[@]}")
    replace "$folder/cmdline.txt" "${words[*]}"
    replace "$folder/config.txt" "$config"
fi
[[ -z $changed ]] || echo changed
