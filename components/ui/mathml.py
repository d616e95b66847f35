"""LaTeX as MathML that is spaced as TeX would space it, and that wraps on a narrow screen."""

from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element, SubElement, fromstring, tostring

_OPENING, _CLOSING = set("([{⌈"), set(")]}⌉")
_RELATIONS, _SIGNS = set("=≈"), set("+−")
# The converter takes these operators for letters.
_OPERATORS = {"±": "±", "∓": "∓", "~": "∼"}
_FUNCTIONS = {"ln", "log", "exp"}
_SCRIPTED = {"msub", "msup", "msubsup", "munder", "mover", "munderover"}
_THIN = "0.17em"
_TIGHT = {"lspace": "0", "rspace": "0"}


def mathml(latex: str) -> str:
    """Browsers never break a `math` element, so this is a run of them, nested in spans."""
    from latex2mathml.converter import convert

    (row,) = fromstring(convert(latex, xmlns="", display="block"))
    _respace(row)
    whole = Element("span")
    for clause in _clauses(row):
        around = SubElement(whole, "span")
        for side in _cut_before(_RELATIONS, clause):
            terms = SubElement(around, "span")
            for term in _cut_before(_SIGNS, side):
                SubElement(terms, "math", displaystyle="true").extend(term)
    return tostring(whole, encoding="unicode", method="html")


def _respace(parent: Element, in_script: bool = False) -> None:
    nodes = list(parent)
    for at, node in enumerate(nodes):
        _respace(node, in_script or (parent.tag in _SCRIPTED and at > 0))
        before = nodes[at - 1] if at else None
        if node.tag == "mi" and node.text in _OPERATORS:
            node.tag, node.text = "mo", _OPERATORS[node.text]
        if node.text in _FUNCTIONS:
            bracketed = "".join(each for later in nodes[at + 1 :] for each in later.itertext())
            node.tag = "mo"
            node.set("lspace", _THIN if _is_operand(before) else "0")
            node.set("rspace", "0" if bracketed.startswith("(") else _THIN)
        elif node.tag == "mo":
            unary = node.text in _SIGNS and not _is_operand(before)
            if unary or in_script or node.text == "/":
                node.attrib |= _TIGHT
            if node.text in _RELATIONS | _SIGNS:
                node.set("form", "prefix" if unary else "infix")


def _is_operand(node: Element | None) -> bool:
    if node is None or _is_gap(node):
        return False
    return node.tag != "mo" or node.text in _CLOSING


def _is_gap(node: Element) -> bool:
    return node.tag == "mspace" and node.get("width") in ("1em", "2em")


def _clauses(row: Element) -> Iterator[list[Element]]:
    clause: list[Element] = []
    for node in row:
        clause.append(node)
        if _is_gap(node):
            yield clause
            clause = []
    yield clause


def _cut_before(operators: set[str], nodes: Sequence[Element]) -> Iterator[list[Element]]:
    """Cuts only outside brackets, and never before the sign of a number."""
    part: list[Element] = []
    depth = 0
    for node in nodes:
        if part and not depth and node.text in operators and node.get("form") == "infix":
            yield part
            part = []
        part.append(node)
        # A closing bracket may carry an exponent.
        bracket = node[0].text if node.tag in _SCRIPTED else node.text
        depth += (bracket in _OPENING) - (bracket in _CLOSING)
    yield part
