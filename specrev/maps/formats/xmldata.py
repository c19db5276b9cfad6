"""XML as a tree of elements without namespaces, and the place of each in its file."""

from __future__ import annotations

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.parsers import expat

from specrev.errors import InputError, Location
from specrev.text.source import Source, Span, straight_quotes


class Document:
    def __init__(self, source: Source) -> None:
        self.source = source
        self._indent = len(source.text) - len(source.text.lstrip())
        self._text, self.root = self._parse()
        for element in self.root.iter():
            element.tag = element.tag.rpartition("}")[2]

    def locate(self, element: Element) -> Location:
        """The tree keeps no lines, so this reads the text again."""
        places = []
        parser = expat.ParserCreate()
        parser.StartElementHandler = lambda *_: places.append(
            (parser.CurrentLineNumber, parser.CurrentColumnNumber)
        )
        parser.Parse(self._text, True)
        return self._at(*places[list(self.root.iter()).index(element)])

    def error(self, element: Element, message: str, hint: str | None = None) -> InputError:
        return InputError(message, self.locate(element), hint)

    def _at(self, line: int, column: int) -> Location:
        return self.source.at(line + self.source.line_of(self._indent) - 1, column + 1)

    def _parse(self) -> tuple[str, Element]:
        if entity := re.search("<!ENTITY", self.source.text):
            raise self.source.error(
                Span(*entity.span()),
                "XML entities are not read: they can expand without limit",
                "Write the file again with networkx.write_graphml.",
            )
        errors = []
        saved = self.source.text[self._indent :]
        for text in (saved, straight_quotes(saved)):
            try:
                return text, ElementTree.fromstring(text)
            except ElementTree.ParseError as error:
                errors.append(error)
        cause = expat.ErrorString(errors[-1].code)
        cut = cause.startswith(("no element found", "unclosed"))
        raise InputError(
            f"the XML is {'cut short' if cut else 'malformed'}: {cause}",
            self._at(*errors[-1].position),
            "Mend the file, or export it again.",
        )
