"""`fixpit explain`."""

import json
from contextlib import closing
from functools import partial
from http.client import InvalidURL

import click

from fixpit_client.api import Api, ApiError, Json
from fixpit_client.describe import describe_explanations, printable
from fixpit_gateway.cli.failure import UnusableError


@click.command()
@click.argument("order")
@click.option("--session", help="Whose ClOrdID it is, if several sessions have used it.")
@click.option("--url", envvar="FIXPIT_URL", show_envvar=True, default="http://127.0.0.1:9879", show_default=True)
@click.option("--api-token", envvar="FIXPIT_API_TOKEN", show_envvar=True)
@click.option("--json", "as_json", is_flag=True, help="Print the API's answer instead.")
def explain(order: str, session: str | None, url: str, api_token: str | None, as_json: bool) -> None:
    """Tell an order's story, rule by rule. ORDER is a ClOrdID or an OrderID; every match is told."""
    try:
        with closing(Api(url, api_token)) as api:
            found = api.list_explanations(order, session=session)
    except InvalidURL as error:
        raise UnusableError(f"--url {url}: {error}") from None
    except (ApiError, ConnectionError, ValueError) as error:
        raise UnusableError(error) from None
    if not found:
        raise click.ClickException(printable(f"no order is known as {order}; it may have finished too long ago"))
    found.sort(key=partial(_rank, order))
    answers = [each["order"] or each["rejection"] for each in found]
    click.echo(json.dumps(answers, indent=2) if as_json else describe_explanations(found))


def _rank(name: str, explanation: Json) -> tuple[bool, bool]:
    """Orders with that ClOrdID come first, then rejections, and last the one that only has it for its OrderID."""
    found = explanation["order"] or explanation["rejection"]
    return str(found["id"]) == name != found["cl_ord_id"], explanation["order"] is None
