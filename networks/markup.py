"""Write XML. Values are always set as attributes, so a user's text stays text."""

from collections.abc import Mapping
from pathlib import Path

from lxml import etree

Element = etree._Element
root = etree.Element


def add(parent: Element, tag: str, attributes: Mapping[str, object] | None = None, **more: object) -> Element:
    """Append a child. `attributes` takes the names that Python reserves, such as "from"."""
    values = {**(attributes or {}), **more}
    return etree.SubElement(parent, tag, {name: _text(value) for name, value in values.items()})


def as_bytes(element: Element) -> bytes:
    return etree.tostring(element, pretty_print=True, xml_declaration=True, encoding="UTF-8")


def write(element: Element, path: Path) -> None:
    path.write_bytes(as_bytes(element))


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)
