"""A suite's verdicts as text, as JUnit XML and as a page."""

import re

from lxml import etree, html
from lxml.builder import E  # type: ignore[import-not-found]  # lxml-stubs lacks it

from rca_lab.conformance.kit import Report, Verdict

_STYLE = """
:root { color-scheme: light dark; --good: #1a7f37; --bad: #cf222e; --other: #9a6700; }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 70rem; margin: 2rem auto; padding: 0 1rem; }
h3 { margin: 1.4rem 0 .2rem; font-size: 1rem; }
h3 + p { margin: 0 0 .4rem; opacity: .8; }
ul { list-style: none; margin: 0; padding: 0; }
li > b { display: inline-block; width: 5.5rem; }
pre { white-space: pre-wrap; overflow-wrap: anywhere; padding: .7rem; background: #8881; font-size: 13px; }
.passed, .follows { color: var(--good); } .failed { color: var(--bad); } .differs, .not-run { color: var(--other); }
"""


def explanation(verdict: Verdict, most_sent: int | None = None) -> str:
    """What was sent, expected and received. `most_sent` keeps only the last of what was sent."""
    assert verdict.failure
    place, sent, expected, received, _ = verdict.failure
    if most_sent and len(sent) > most_sent:
        sent = [f"... {len(sent) - most_sent} earlier, which --json and --html show", *sent[-most_sent:]]
    rows = {
        verdict.requirement_id: [f"{verdict.requirement.text} ({verdict.requirement.source})"],
        "reading": [verdict.reading] if verdict.reading else [],
        "case": [place],
        "sent": sent,
        "expected": [expected],
        "received": received or ["nothing of the kind"],
    }
    return "\n".join(
        f"{'' if index else label:<10}{line}" for label, lines in rows.items() for index, line in enumerate(lines)
    )


def junit(report: Report) -> bytes:
    """Readings are a suite of their own, in which one that differs is skipped unless the report is strict."""
    root = E.testsuites(name=f"rca conform {report.service}", time=f"{report.wall_s:.3f}")
    for name, readings in ((report.service, False), (f"{report.service} readings", True)):
        verdicts = [verdict for verdict in report.verdicts if bool(verdict.reading) == readings]
        element = E.testsuite(*(_test_case(report, verdict) for verdict in verdicts), name=name)
        element.set("time", f"{sum(verdict.wall_s for verdict in verdicts):.3f}")
        root.append(element)
    counted = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}
    for element in (root, *root):
        for attribute, tag in counted.items():
            element.set(attribute, str(len(element.findall(f".//{tag}"))))
    written: bytes = etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)
    return written


def _test_case(report: Report, verdict: Verdict) -> etree._Element:
    element: etree._Element = E.testcase(
        name=verdict.title, classname=f"{report.service}.{verdict.requirement_id}", time=f"{verdict.wall_s:.3f}"
    )
    if not verdict.played:
        element.append(E.skipped(message=_text(f"not run: {report.error}")))
    elif verdict.failure:
        tag = "error" if verdict.failure.lost else "skipped" if verdict.reading and not report.strict else "failure"
        message = _text(f"{verdict.requirement_id}: expected {verdict.failure.expected}")
        element.append(E(tag, _text(explanation(verdict)), message=message))
    return element


def page(report: Report) -> bytes:
    title = f"Contract suite: {report.service}"
    headline = E.b(
        "Conforms" if report.conforms else "Does not conform", {"class": "passed" if report.conforms else "failed"}
    )
    body = E.body(E.h1(title), E.p(headline, _text(f": {report.summary()}. Target: {report.target}.")))
    if report.error:
        body.append(E.p(_text(f"Broken off: {report.error}."), {"class": "failed"}))
    for heading, readings in (("Requirements", False), ("This project's readings", True)):
        verdicts = [verdict for verdict in report.verdicts if bool(verdict.reading) == readings]
        if verdicts:
            body.append(E.h2(heading))
        for name, requirement in {verdict.requirement_id: verdict.requirement for verdict in verdicts}.items():
            items = [_item(verdict) for verdict in verdicts if verdict.requirement_id == name]
            body.extend([E.h3(f"{name}: {requirement.text}"), E.p(requirement.source), E.ul(*items)])
    viewport = E.meta(name="viewport", content="width=device-width")
    document = E.html(E.head(E.meta(charset="utf-8"), viewport, E.title(title), E.style(_STYLE)), body, lang="en")
    written: bytes = html.tostring(document, doctype="<!doctype html>", encoding="utf-8", pretty_print=True)
    return written


def _item(verdict: Verdict) -> etree._Element:
    item: etree._Element = E.li(E.b(verdict.outcome, {"class": verdict.outcome.replace(" ", "-")}), verdict.title)
    if verdict.failure:
        item.append(E.pre(_text(explanation(verdict))))
    elif verdict.reading:
        item.append(E.i(f" ({verdict.reading})"))
    return item


def _text(text: str) -> str:
    """A service may send characters that XML cannot hold."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\N{REPLACEMENT CHARACTER}", text)
