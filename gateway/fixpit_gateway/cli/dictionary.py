"""`fixpit dictionary`."""

import click

from fixpit_gateway.fix.dialect import dictionary as xml


@click.command()
@click.argument("version", type=click.Choice(xml.DICTIONARIES))
@click.option("--dialect", type=click.Choice(["phlx", "nasdaq"]), default="phlx", help="The default is phlx.")
def dictionary(version: str, dialect: str) -> None:
    """Print the dialect as a QuickFIX XML dictionary. FIX.5.0SP2 goes with the FIXT.1.1 transport dictionary."""
    if dialect == "nasdaq" and version != "FIX.4.2":
        raise click.UsageError("the nasdaq dialect is FIX.4.2 only")
    click.echo(xml.dictionary(version, dialect), nl=False)
