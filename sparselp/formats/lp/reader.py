"""An LP file's way from text to model."""

from __future__ import annotations

import re

from sparselp.formats.draft import Draft
from sparselp.formats.errors import Doubts
from sparselp.formats.lp.assembly import Assembly
from sparselp.formats.lp.parser import Parser
from sparselp.formats.lp.sections import FIRST_WORDS, Sections
from sparselp.formats.lp.tokens import Tokens
from sparselp.formats.source import Source

_TITLE = re.compile(rb"^\\ ?Problem name: *(.*)", re.MULTILINE)
_LP_SOLVE = re.compile(rb"\s*(/\*|//|(min|max)\w*:.*;\s*$)", re.IGNORECASE | re.MULTILINE)


def read_lp(source: Source, exact: bool) -> tuple[Draft, Doubts]:
    head = source.head()
    if _LP_SOLVE.match(head) and b";" in head:
        raise source.error(1, "this is lp_solve's LP format, not CPLEX's: have it write MPS")
    tokens, doubts = Tokens(source, FIRST_WORDS), Doubts(source.path)
    sections = Sections(tokens, doubts)
    maximize = sections.current.section == "maximize"
    parser = Parser(tokens, sections)
    parser.parse()
    if tokens.kind(parser.at) != "$":
        doubts.add("the text after End is ignored", tokens.line(parser.at))
    title = _TITLE.search(head)
    name = source.decode(title[1].strip()) if title else ""
    return Assembly(tokens, parser, doubts, exact).draft(name, maximize), doubts
