"""The Start page's picture. Its figures are made up, and it says so."""

_BLUE, _RED = "#1F85C9", "#D62246"
# The top and bottom of each range, and where the true value fell.
_TESTED = (
    *((186, 214, 197), (170, 208, 196), (164, 196, 173), (144, 194, 176), (146, 178, 162)),
    *((122, 176, 137), (126, 158, 108), (98, 156, 141), (92, 138, 110), (66, 134, 96)),
)
_DESCRIPTION = (
    "An illustration: ten houses with a range for each price, nine of which hold the true price, "
    "and a range for a new house"
)


def _range(x: int, top: int, bottom: int, opacity: float) -> str:
    return (
        f'<rect x="{x - 7}" y="{top}" width="14" height="{bottom - top}" rx="7" fill="{_BLUE}" '
        f'opacity="{opacity}"/>'
    )


def _dot(x: int, y: int) -> str:
    return f'<circle cx="{x}" cy="{y}" r="4.5" fill="white" stroke="#1B2430" stroke-width="2"/>'


def _cross(x: int, y: int) -> str:
    return f'<path d="M{x - 6} {y - 6}l12 12m0 -12l-12 12" stroke="{_RED}" stroke-width="4"/>'


def _words(x: int, y: int, words: str, size: int = 16, look: str = "") -> str:
    return f'<text x="{x}" y="{y}" font-size="{size}" {look}>{words}</text>'


def picture() -> str:
    """Inline SVG, whose text takes the theme's colour."""
    middle, bold = 'text-anchor="middle"', 'text-anchor="middle" font-weight="700"'
    parts = ['<rect width="480" height="280" rx="12" fill="#87909B" opacity="0.12"/>']
    for place, (top, bottom, truth) in enumerate(_TESTED):
        x, mark = 32 + 29 * place, _dot if top <= truth <= bottom else _cross
        parts += [_range(x, top, bottom, 0.75), mark(x, truth)]
    parts += [
        _range(28, 18, 40, 0.75) + _words(42, 34, "Predicted range"),
        _dot(28, 55) + _words(42, 60, "True price"),
        _cross(28, 80) + _words(42, 85, "Miss"),
        '<path d="M326 20v240" stroke="#87909B" stroke-dasharray="3 5"/>',
        _words(163, 242, "Right 9 times in 10", 19, bold),
        _words(163, 264, "tested on houses it never saw", 16, middle),
        _range(402, 104, 178, 1),
        _words(402, 94, "$230,000", 21, bold) + _words(402, 203, "$180,000", 21, bold),
        _words(402, 242, "Your house", 19, bold) + _words(402, 264, "not yet sold", 16, middle),
        _words(466, 26, "Illustration", 14, 'text-anchor="end" font-style="italic" opacity="0.7"'),
    ]
    return (
        f'<svg viewBox="0 0 480 280" role="img" aria-label="{_DESCRIPTION}" fill="currentColor" '
        f'style="width: 100%; max-height: 19rem; margin-bottom: 0.6rem">{"".join(parts)}</svg>'
    )
