"""The results as a Markdown table, and as a chart."""

import math
import re
from dataclasses import dataclass
from html import escape


@dataclass
class Row:
    work: str
    ours: str
    peer: str
    result: str
    target: str = ""
    is_met: bool | None = None
    # How many times faster than the peer, for the chart.
    speed_up: float | None = None

    def line(self) -> str:
        verdict = {True: ": met", False: ": **missed**", None: ""}[self.is_met]
        return f"| {self.work} | {self.ours} | {self.peer} | {self.result} | {self.target}{verdict} |"


HEADER = "| Work | dcstore | Peer | Ratio | Target |\n|---|--:|--:|--:|---|"


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.1f} ms" if seconds < 1 else f"{seconds:.2f} s"


def megabytes(size: int) -> str:
    return f"{size / 1e6:,.0f} MB"


def faster(work: str, ours: float, peer: float, peer_name: str, least: float | None = None) -> Row:
    ratio = peer / ours
    target, is_met = (f"{least:g} times as fast", ratio >= least) if least else ("", None)
    return Row(
        work,
        duration(ours),
        f"{peer_name} {duration(peer)}",
        f"{ratio:.{1 if ratio >= 1 else 3}f} times as fast",
        target,
        is_met,
        ratio,
    )


def as_long(work: str, ours: float, peer: float, peer_name: str, most: float) -> Row:
    ratio = ours / peer
    result, target = f"{ratio:.2f} times as long", f"at most {most:g}"
    return Row(work, duration(ours), f"{peer_name} {duration(peer)}", result, target, ratio <= most)


def chart(rows: list[Row]) -> str:
    """One bar for each speed-up, on a logarithmic scale."""
    bars = [
        (re.sub("[`*]", "", f"{row.work}, against {row.peer.split()[0]}"), row.speed_up) for row in rows if row.speed_up
    ]
    left, width, step, top = 430, 290, 22, 44
    decades = max(1, math.ceil(math.log10(max(ratio for _, ratio in bars))))
    bottom = top + step * len(bars)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 770 {bottom + 30}" font-family="sans-serif" font-size="12">',
        '<rect width="100%" height="100%" fill="#fff"/>',
        '<text x="12" y="24" font-size="14" font-weight="bold">How many times faster dcstore is</text>',
    ]
    for decade in range(decades + 1):
        x = left + width * decade / decades
        parts.append(f'<path d="M{x:.0f} {top - 4}V{bottom}" stroke="#ccc"/>')
        parts.append(f'<text x="{x:.0f}" y="{bottom + 16}" text-anchor="middle" fill="#555">{10**decade}</text>')
    for position, (label, ratio) in enumerate(bars):
        y, length = top + step * position, width * max(0, math.log10(ratio)) / decades
        parts.append(f'<text x="{left - 8}" y="{y + 12}" text-anchor="end">{escape(label)}</text>')
        parts.append(f'<rect x="{left}" y="{y}" width="{length:.0f}" height="16" fill="#2a6592"/>')
        parts.append(f'<text x="{left + length + 5:.0f}" y="{y + 12}">{ratio:.1f}</text>')
    return "\n".join([*parts, "</svg>\n"])
