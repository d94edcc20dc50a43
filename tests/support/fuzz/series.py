"""A series file gives symbols that can be listed and that read back the same, or an error that says why not."""

from io import BytesIO

from fixpit_core.model.series import parse_osi
from fixpit_gateway.chains.chain import read_chain
from fixpit_gateway.chains.keys import ChainError, ChainKeys
from fixpit_gateway.chains.source import Source

SEEDS = [
    b"root,expiry,right,strike\nXYZ,2031-01-17,C,102.5\n",
    b'Chain\r\nTicker;Maturity;Type;Strike Price\r\nxyz;17.01.2031;put;"45,5"\r\n',
    b'symbol,expiration,cp,strike\nA,"Jan 17, 2031",call,"$1,250.00"\nB,17-Jan-31,P,.5\n',
    b"# chain\nXYZ301220C00100000\nXYZ   301220P00105000\n",
    b"bid\tcontractSymbol\n1.05\tXYZ301220C00100000\n",
    b"Calls,,,Puts\nRoot,Exp Date,Bid,Strike,Bid\nXYZ,47837,1.05,00045000,2\nTotal,,1.05,,2\n",
    b"root,[EXPIRE_DATE],[C_BID],[STRIKE],[P_BID]\nXYZ,2/7/31,1,1E+02,2\nXYZ,1/17/31,1,105,2\n",
    b"symbol,expiry,put_or_call,strike\n.XYZ301220C100,12/20/2030,1,100\n",
    "osi\nXYZ301220C00100000\n".encode("utf-16"),
]


def read_series(data):
    return read_chain(Source(BytesIO(data)), ChainKeys()).symbols()


def run(data):
    try:
        symbols = read_series(data)
    except ChainError:
        return {"refused"}
    assert [parse_osi(symbol).symbol for symbol in symbols] == symbols
    assert read_series("\n".join(symbols).encode()) == symbols
    return {"read"}
