"""The trains, lines and rigs that ship with evc. Installed as the package `evc.config`."""
