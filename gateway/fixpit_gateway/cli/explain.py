"""`fixpit explain`."""

import json
from contextlib import closing
from http.client import InvalidURL

import click

from fixpit_client.api import Api, ApiError, Json
from fixpit_client.describe import describe_order, printable
from gateway.cli.failure import UnusableError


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
            found = _find(api, order, session)
    except InvalidURL as error:
        raise UnusableError(f"--url {url}: {error}") from None
    except (ApiError, ConnectionError, ValueError) as error:
        raise UnusableError(error) from None
    if not found:
        raise click.ClickException(printable(f"no order is known as {order}; it may have finished too long ago"))
    click.echo(json.dumps(found, indent=2) if as_json else "\n\n".join(map(_tell, found)))


def _find(api: Api, name: str, session: str | None) -> list[Json]:
    ids = [each["id"] for each in api.list_orders(cl_ord_id=name, session=session, quotes=True, limit=20)]
    rejections = api.list_rejections(cl_ord_id=name, session=session, limit=20)
    found = [api.get_order(order_id) for order_id in ids] + rejections
    if name.isascii() and name.isdigit() and len(name) < 19 and all(each["id"] != int(name) for each in found):
        try:
            by_id = [api.get_order(name)]
        except ApiError:
            by_id = api.list_rejections(id=name)
        found += [each for each in by_id if session in (None, each["session"])]
    return found


def _tell(order: Json) -> str:
    if "history" in order:
        return describe_order(order)
    return printable(f"Order {order['id']} ({order['session']}, {order['cl_ord_id']}) was rejected: {order['text']}")
