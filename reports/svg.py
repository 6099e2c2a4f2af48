"""Matplotlib's SVG at half its size, and fit to stand in a page beside others."""

import hashlib
import re

_TAG = re.compile(r"<[^>]+>")


def compact(svg: str) -> str:
    """Drop the prologue, group names and needless digits, and state each style once."""
    classes: dict[str, str] = {}

    def as_class(style: re.Match[str]) -> str:
        if "url(" in style[1]:  # it names an id, which a page will change
            return style[0]
        # Named by its content, since the figures of one page share their style sheets.
        name = "s" + hashlib.sha256(style[1].encode()).hexdigest()[:8]
        return f' class="{classes.setdefault(style[1], name)}"'

    def shorten(tag: re.Match[str]) -> str:
        text = re.sub(r"\s+", " ", re.sub(r'^<g id="[^"]*"', "<g", tag[0]))
        text = re.sub(r' transform="rotate\(-?0 [^)]*\)"', "", text)
        text = re.sub(r' style="([^"]*)"', as_class, text)
        return text if "transform" in text else re.sub(r"(\d\.\d\d)\d+", r"\1", text)

    body = re.sub(r">\s+<", "><", _TAG.sub(shorten, svg[svg.index("<svg") :]))
    body = re.sub(r"<g>(<[^<>]*/>|<text[^<>]*>[^<]*</text>)</g>", r"\1", body)
    sheet = "".join(f".{name}{{{style}}}" for style, name in classes.items())
    return body.replace("</style>", f"{sheet}</style>", 1)


def with_own_ids(svg: str, prefix: str) -> str:
    """The drawing with ids that no other figure of the page has."""
    ids = re.compile(r' id="|href="#|url\(#')
    return _TAG.sub(lambda tag: ids.sub(rf"\g<0>{prefix}-", tag[0]), svg)
