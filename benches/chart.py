"""Build times as a bar chart."""

from bench import Cost

WIDTH, LEFT, ROW = 720, 190, 34


def chart(costs: dict[str, Cost]) -> str:
    bars = [(name, costs[name].seconds) for name in ("postil without search", "Hugo", "postil with search")]
    bars.append(("Hugo plus Pagefind", costs["Hugo before Pagefind"].seconds + costs["Pagefind"].seconds))
    scale = (WIDTH - LEFT - 70) / max(seconds for _, seconds in bars)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {ROW * (len(bars) + 2)}" width="{WIDTH}"',
        ' font-family="sans-serif" font-size="15" fill="#24211c"><rect width="100%" height="100%" fill="#fff"/>',
        '<text x="16" y="28" font-weight="bold">Cold build of 10,000 pages with 100,000 comments</text>',
    ]
    for index, (name, seconds) in enumerate(bars):
        top, width, colour = ROW * index + 48, seconds * scale, "#9a3412" if "postil" in name else "#a8a29e"
        parts.append(f'<text x="{LEFT - 10}" y="{top + 17}" text-anchor="end">{name}</text>')
        parts.append(f'<rect x="{LEFT}" y="{top}" width="{width:.0f}" height="24" fill="{colour}"/>')
        parts.append(f'<text x="{LEFT + width + 8:.0f}" y="{top + 17}">{seconds:.1f} s</text>')
    return "\n".join([*parts, "</svg>\n"])
