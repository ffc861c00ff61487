"""XML without namespaces, and attribute readers whose messages give the file and line."""

import codecs
import math
import re
from collections import Counter
from collections.abc import Collection, Iterable

from lxml import etree

from rca_importers.account import Account
from rca_scenario.errors import InputError
from rca_scenario.source import decode

Element = etree._Element

LARGEST_NUMBER = 1e12


def parse_xml(raw: bytes, name: str) -> Element:
    """Also takes space before the declaration, and Unicode that is declared as something else."""
    body, encoding = raw.removeprefix(codecs.BOM_UTF8).lstrip(), None
    try:
        body, encoding = decode(raw, name).lstrip("\ufeff \t\r\n").encode(), "utf-8"
    except InputError:
        if not re.match(rb"<\?xml[^>]*encoding\s*=\s*.(?!utf)", body, re.IGNORECASE):
            raise
    # Blank lines are moved behind the declaration, so that line numbers stay true.
    skipped = b"\n" * raw.count(b"\n", 0, max(0, raw.find(b"<")))
    body = body.replace(b"?>", b"?>" + skipped, 1) if body.startswith(b"<?xml") else skipped + body
    if (entity := body.find(b"<!ENTITY")) >= 0 and b"<!DOCTYPE" in body[:entity]:
        line = body.count(b"\n", 0, entity) + 1
        raise InputError(f"{name}:{line}: declares an XML entity; these are never expanded, so write its text in place")
    parser = etree.XMLParser(
        encoding=encoding, resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(body, parser)
    except etree.XMLSyntaxError as error:
        cause = re.sub(r",? (use|try) XML_PARSE_HUGE.*|, line \d+, column \d+$", "", error.msg, flags=re.DOTALL)
        raise InputError(f"{name}:{error.lineno}: not valid XML: {cause.strip()}") from None
    root.getroottree().docinfo.URL = name.encode(errors="replace").decode()
    etree.strip_elements(root, etree.Entity)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def where(element: Element) -> str:
    name = element.get("id")
    label = f"<{element.tag}>" if name is None else f"<{element.tag} id={name!r}>"
    return f"{element.getroottree().docinfo.URL}:{element.sourceline}: {label}"


def mistake(element: Element, message: str) -> InputError:
    return InputError(f"{where(element)}: {message}")


def text(element: Element, attribute: str) -> str:
    if not (value := element.get(attribute, "").strip()):
        raise mistake(element, f"{attribute} is required")
    return value


def child(element: Element, path: str) -> Element:
    if (found := element.find(path)) is None:
        raise mistake(element, f"expected <{path}> in it")
    return found


def to_number(value: str, element: Element, what: str) -> float:
    try:
        result = float(value)
    except ValueError:
        result = math.nan
    if not abs(result) <= LARGEST_NUMBER:
        raise mistake(element, f"{what}: expected a number, not {value[:40]!r}")
    return result


def number(element: Element, attribute: str, default: float | None = None) -> float:
    if default is not None and not element.get(attribute, "").strip():
        return default
    return to_number(text(element, attribute), element, attribute)


def account_for_others(elements: Iterable[Element], read: Collection[str], account: Account) -> None:
    """Names in the account each kind of element that no reader takes."""
    for tag, count in Counter(element.tag for element in elements if element.tag not in read).items():
        account.left_out.count(f"<{tag}> elements, which are not modelled", count)
