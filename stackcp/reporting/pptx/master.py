"""The deck's theme and layouts. Slides name the theme's colours, so a house style restyles them."""

import copy
import re
from typing import Any

from pptx import Presentation
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn

from stackcp.reporting.charts.style import COLOURS, MISS, NEUTRAL
from stackcp.reporting.pptx.fitting import Box

PAGE = Box(0, 0, 960, 540)
HEADING = Box(48, 22, 864, 78)
CONTENT = Box(48, 114, 864, 382)
COVER_TITLE = Box(48, 40, 864, 130)
COVER_CONTENT = Box(48, 222, 864, 274)
FOOTERS = {"dt": Box(48, 506, 130, 22), "ftr": Box(180, 506, 600, 22)}
FOOTERS["sldNum"] = Box(852, 506, 60, 22)
COVER, WITH_TEXT, TITLE_ONLY = range(3)

_THEME = {
    "dk1": "#1B2430",
    "lt1": "#FFFFFF",
    "dk2": "#12395B",
    "lt2": "#EEF3F8",
    "accent1": COLOURS["stacked"],
    "accent2": COLOURS["cqr"],
    "accent3": COLOURS["split"],
    "accent4": COLOURS["cv_plus"],
    "accent5": NEUTRAL,
    "accent6": str(MISS["color"]),
    "hlink": COLOURS["stacked"],
    "folHlink": NEUTRAL,
}
_PAINTS = {
    "main": ("accent1", ""),
    "second": ("accent2", ""),
    "third": ("accent3", ""),
    "fourth": ("accent4", ""),
    "plain": ("accent5", ""),
    "miss": ("accent6", ""),
    "ink": ("tx1", ""),
    "navy": ("tx2", ""),
    "white": ("bg1", ""),
    "panel": ("bg2", ""),
    "muted": ("accent5", '<a:lumMod val="65000"/>'),
    "faint": ("accent5", '<a:lumMod val="30000"/><a:lumOff val="70000"/>'),
    "band": ("accent1", '<a:alpha val="35000"/>'),
    "alarm": ("accent6", '<a:lumMod val="10000"/><a:lumOff val="90000"/>'),
}


def colour(paint: str) -> str:
    name, changes = _PAINTS[paint]
    return f'<a:schemeClr val="{name}">{changes}</a:schemeClr>'


def fill(paint: str | None) -> str:
    return f"<a:solidFill>{colour(paint)}</a:solidFill>" if paint else "<a:noFill/>"


def element(xml: str) -> Any:
    return parse_xml(re.sub(r"^<[\w:]+", rf"\g<0> {nsdecls('a', 'p', 'r')}", xml))


def place(shape: Any, box: Box) -> None:
    shape.left, shape.top, shape.width, shape.height = box.emu()


def _kind(shape: Any) -> str:
    return shape.element.ph.get("type", "body")


def _style(shape: Any, box: Box, size: int, paint: str, anchor: str, align: str = "l") -> None:
    place(shape, box)
    body, bold = shape.element.txBody, int(_kind(shape) in ("title", "ctrTitle"))
    body.replace(
        body.find(qn("a:bodyPr")),
        element(
            f'<a:bodyPr lIns="0" tIns="0" rIns="0" bIns="0" anchor="{anchor}">'
            "<a:normAutofit/></a:bodyPr>"
        ),
    )
    body.replace(
        body.find(qn("a:lstStyle")),
        element(
            f'<a:lstStyle><a:lvl1pPr marL="0" indent="0" algn="{align}">'
            '<a:spcBef><a:spcPts val="0"/></a:spcBef><a:buNone/>'
            f'<a:defRPr sz="{100 * size}" b="{bold}">{fill(paint)}</a:defRPr>'
            "</a:lvl1pPr></a:lstStyle>"
        ),
    )


def _stripe(layout: Any, box: Box, paint: str) -> None:
    left, top, width, height = box.emu()
    shapes = layout.shapes.element
    shapes.insert(
        2,  # after the group's own properties, and so behind everything
        element(
            f'<p:sp><p:nvSpPr><p:cNvPr id="{100 + len(shapes)}" name="Stripe"/><p:cNvSpPr/>'
            f'<p:nvPr userDrawn="1"/></p:nvSpPr><p:spPr><a:xfrm><a:off x="{left}" y="{top}"/>'
            f'<a:ext cx="{width}" cy="{height}"/></a:xfrm><a:prstGeom prst="rect"><a:avLst/>'
            f"</a:prstGeom>{fill(paint)}<a:ln><a:noFill/></a:ln></p:spPr></p:sp>"
        ),
    )


def _recolour(master: Any) -> None:
    theme = master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    colours = "".join(f'<a:{k}><a:srgbClr val="{v[1:]}"/></a:{k}>' for k, v in _THEME.items())
    scheme = f'<a:clrScheme name="stackcp">{colours}</a:clrScheme>'
    theme.blob = re.sub(rb"(?s)<a:clrScheme.*?</a:clrScheme>", scheme.encode(), theme.blob)


def new_deck(title: str) -> Any:
    """python-pptx's template, widened and restyled, with three of its layouts."""
    deck: Any = Presentation()
    deck.slide_width, deck.slide_height = PAGE.emu()[2:]
    del deck.element.sldSz.attrib["type"]
    # The template's thumbnail, statistics and printer describe another deck.
    for owner in (deck.part.package, deck.part):
        for key, link in list(owner._rels.items()):
            if link.reltype.endswith(("thumbnail", "extended-properties", "printerSettings")):
                owner._rels.pop(key)
    for layout in list(deck.slide_layouts):
        if layout.name not in ("Title Slide", "Title and Content", "Title Only"):
            deck.slide_layouts.remove(layout)
    _recolour(deck.slide_master)
    for shape in deck.slide_master.placeholders:
        if (kind := _kind(shape)) == "title":
            _style(shape, HEADING, 30, "navy", "ctr")
        elif kind == "body":
            _style(shape, CONTENT, 20, "ink", "t")
        else:
            align = {"dt": "l", "ftr": "ctr", "sldNum": "r"}[kind]
            _style(shape, FOOTERS[kind], 11, "muted", "ctr", align)
            if kind == "ftr":
                shape.text_frame.text = title  # LibreOffice ignores the style of an empty one
    for layout in deck.slide_layouts:
        for shape in layout.placeholders:
            if (kind := _kind(shape)) == "ctrTitle":
                _style(shape, COVER_TITLE, 44, "white", "b")
            elif kind == "subTitle":
                _style(shape, COVER_CONTENT, 22, "ink", "t")
            elif kind == "title":
                _style(shape, HEADING, 30, "navy", "ctr")
                _stripe(layout, Box(0, 0, PAGE.width, 8), "navy")
            elif kind == "body":
                _style(shape, CONTENT, 20, "ink", "t")
            elif kind == "ftr":
                shape.text_frame.text = title
    _stripe(deck.slide_layouts[COVER], Box(0, 0, PAGE.width, 194), "navy")
    _stripe(deck.slide_layouts[COVER], Box(0, 194, PAGE.width, 5), "main")
    # python-pptx makes a notes master but does not list it, which Keynote refuses.
    key = deck.part.relate_to(deck.notes_master.part, RELATIONSHIP_TYPE.NOTES_MASTER)
    deck.element.sldMasterIdLst.addnext(
        element(f'<p:notesMasterIdLst><p:notesMasterId r:id="{key}"/></p:notesMasterIdLst>')
    )
    return deck


def add_footers(page: Any, words: dict[str, str]) -> None:
    """A slide shows a layout's footers only if it has copies of them."""
    for shape in page.slide_layout.placeholders:
        if (kind := _kind(shape)) not in words:
            continue
        twin = copy.deepcopy(shape.element)
        twin.nvSpPr.cNvPr.id = max(each.shape_id for each in page.shapes) + 1
        page.shapes[-1].element.addnext(twin)
        if kind == "sldNum":
            twin.xpath(".//a:fld/a:t")[0].text = words[kind]
        else:
            page.shapes[-1].text_frame.text = words[kind]
