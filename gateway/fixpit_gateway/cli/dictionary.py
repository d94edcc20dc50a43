"""`fixpit dictionary`."""

import click

from gateway.fix import dictionary as xml


@click.command()
@click.argument("version", type=click.Choice(xml.DICTIONARIES))
def dictionary(version: str) -> None:
    """Print the dialect as a QuickFIX XML dictionary. FIX.5.0SP2 goes with the FIXT.1.1 transport dictionary."""
    click.echo(xml.dictionary(version), nl=False)
