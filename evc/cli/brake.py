"""`evc brake`"""

import click

from evc.files import locate
from evc.runtime.devices import apply_brakes
from evc.runtime.rig_file import load_rig


@click.command("brake")
@click.option("--rig", "rig_name", metavar="FILE", required=True, help="The rig file (TOML).")
def command(rig_name: str) -> None:
    """Turn a rig's real output lines off, which applies the brakes.

    A pin stays driven when its process is killed, so the service runs this after every stop.
    """
    rig = load_rig(locate("rigs", rig_name))
    apply_brakes(rig)
    click.echo("The brakes are applied" if rig.commands.is_real else "No brake line is real")
