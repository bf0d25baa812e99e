"""`evc wiring`"""

import click

from evc.files import locate
from evc.pictures.header import draw_header
from evc.runtime.rig_file import load_rig
from evc.runtime.wiring_list import header_pins, markdown


@click.command("wiring")
@click.option("--rig", "rig_name", metavar="FILE", required=True, help="The rig file (TOML).")
@click.option("--svg", is_flag=True, help="Print a diagram of the header in place of the table.")
def command(rig_name: str, svg: bool) -> None:
    """Show what a rig needs on each pin of the Pi's header."""
    path = locate("rigs", rig_name)
    pins = header_pins(load_rig(path))
    if svg:
        click.echo(draw_header(pins, f"Wiring of {path.name}"), nl=False)
    elif any(pin.use for pin in pins):
        click.echo(markdown(pins))
    else:
        click.echo(f"{path.name} has nothing on the header")
