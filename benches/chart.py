"""Build times as a bar chart."""

from bench import Cost

WIDTH, LEFT, ROW = 720, 190, 26


def chart(costs: dict[str, Cost]) -> str:
    """One pair of bars for each site, each pair on a scale of its own."""
    seconds = {name: cost.seconds for name, cost in costs.items()}
    both = seconds["Hugo before Pagefind"] + seconds["Pagefind"]
    pairs = [
        ("A migrated blog", seconds["postil, blog"], "Hugo", seconds["Hugo, blog"]),
        ("A manual", seconds["postil, manual"], "Hugo", seconds["Hugo, manual"]),
        ("The synthetic blog", seconds["postil without search"], "Hugo", seconds["Hugo"]),
        ("The same with search", seconds["postil with search"], "Hugo plus Pagefind", both),
    ]
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {ROW * (3 * len(pairs) + 1)}" width="{WIDTH}"',
        ' font-family="sans-serif" font-size="15" fill="#24211c"><rect width="100%" height="100%" fill="#fff"/>',
    ]
    for index, (site, own, peer_name, peer) in enumerate(pairs):
        top = ROW * (3 * index + 1)
        scale = (WIDTH - LEFT - 70) / max(own, peer)
        parts.append(f'<text x="16" y="{top + 4}" font-weight="bold">{site}</text>')
        parts.append(bar("postil", own, top + 10, scale, "#9a3412"))
        parts.append(bar(peer_name, peer, top + 10 + ROW, scale, "#a8a29e"))
    return "\n".join([*parts, "</svg>\n"])


def bar(name: str, seconds: float, top: int, scale: float, colour: str) -> str:
    width = seconds * scale
    return (
        f'<text x="{LEFT - 10}" y="{top + 15}" text-anchor="end">{name}</text>'
        f'<rect x="{LEFT}" y="{top}" width="{width:.0f}" height="20" fill="{colour}"/>'
        f'<text x="{LEFT + width + 8:.0f}" y="{top + 15}">{seconds:.2f} s</text>'
    )
