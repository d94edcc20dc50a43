"""Requests as a client of Nasdaq's options exchanges writes them."""

from support import counter

NOW = "60=20300603-14:00:00|"
SERIES = "55=XYZ|541=20301220|201=1|202=100|"
LEGS = f"555=2|654=A|564=O|{counter.LEG_100}623=1|624=1|654=B|564=O|{counter.LEG_105}623=1|624=2|"


def order(cl_ord_id, side=1, quantity=10, price="1.00", more=""):
    return counter.order(cl_ord_id, side, quantity, price, f"{NOW}77=O|204=0|{more}", SERIES)


def spread(cl_ord_id, quantity=10, price="0.50", more=""):
    return f"11={cl_ord_id}|38={quantity}|40=2|44={price}|{NOW}204=0|{more}{LEGS}"


def cross(mechanism, code="s"):
    head = f"548=X|9373={mechanism}|38=1000|40=2|{NOW}"
    if code == "s":
        return f"{head}44=1.05|{SERIES}552=2|11=AGENCY|54=1|77=O|204=0|11=CONTRA|54=2|77=O|204=1|76=7|"
    return f"{head}44=0.50|552=2|11=AGENCY|204=0|11=CONTRA|204=1|76=7|{LEGS.replace('564=O|', '564=O|9564=O|')}"
