"""The manual's chart: python -m bench.chart "LABEL=VALUE"... > chart.svg"""

import sys
from html import escape

_ROW, _LEFT, _SPAN = 34, 170, 400


def chart(bars: list[tuple[str, float]]) -> str:
    height, longest = 48 + _ROW * len(bars), max(value for _, value in bars)
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="660" height="{height}" style="font: 14px sans-serif">',
        '<rect width="100%" height="100%" fill="#fff"/>',
        '<text x="12" y="24" font-weight="bold">Orders and cancels a second</text>',
    ]
    for row, (label, value) in enumerate(bars):
        top, width = 40 + _ROW * row, round(_SPAN * value / longest)
        colour = "#2563a8" if label.startswith("fixpit") else "#8a94a0"
        lines += [
            f'<text x="{_LEFT - 10}" y="{top + 17}" text-anchor="end">{escape(label)}</text>',
            f'<rect x="{_LEFT}" y="{top}" width="{width}" height="24" fill="{colour}"/>',
            f'<text x="{_LEFT + width + 8}" y="{top + 17}">{value:,.0f}</text>',
        ]
    return "\n".join([*lines, "</svg>"])


if __name__ == "__main__":
    print(chart([(bar.rpartition("=")[0], float(bar.rpartition("=")[2])) for bar in sys.argv[1:]]))
