"""SDF's XML, read as leniently as Gazebo reads it, with the place of each element for errors."""

import math
import re
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from multicap_bt._errors import InputError
from multicap_bt._maps._files import read_text

_MAX_MEGABYTES = 16
_MAX_DEPTH = 64
_MAX_NUMBER = 1e7


class Tag(Element):
    path: Path
    line: int

    def error(self, message: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: {message}")

    def child(self, name: str) -> "Tag | None":
        return next(iter(self.children(name)), None)

    def children(self, *names: str) -> list["Tag"]:
        return [each for each in self if isinstance(each, Tag) and each.tag in names]

    def word(self, name: str) -> str:
        return (self.findtext(name) or "").strip()

    def numbers(self, name: str, *defaults: float) -> list[float]:
        """Those in a child, which must have as many as there are defaults."""
        child = self.child(name)
        if child is None or not self.word(name):
            return list(defaults)
        try:
            values = [float(word) for word in self.word(name).split()]
        except ValueError:
            values = [math.nan]
        if len(values) != len(defaults) or not all(abs(value) < _MAX_NUMBER for value in values):
            wanted = "a number" if len(defaults) == 1 else f"{len(defaults)} numbers with spaces between"
            raise child.error(f"<{name}> is {self.word(name)!r:.60}. Write {wanted}, under ten million.")
        return values


def read_xml(path: Path) -> Tag:
    """Prefixes such as gz: need no declaration, and a comment may hold anything."""
    text = read_text(path, _MAX_MEGABYTES)
    text = re.sub(r"(?s)<!--.*?(?:-->|\Z)|<\?.*?(?:\?>|\Z)", lambda found: "\n" * found[0].count("\n"), text)
    builder, parser, depth = TreeBuilder(element_factory=Tag), expat.ParserCreate(), 0

    def refuse(problem: str) -> InputError:
        return InputError(f"{path}, line {parser.CurrentLineNumber}: {problem}")

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > _MAX_DEPTH:
            raise refuse(f"elements are nested over {_MAX_DEPTH} deep. Check that it is the right file.")
        tag = builder.start(name, attributes)
        assert isinstance(tag, Tag)
        tag.path, tag.line = path, parser.CurrentLineNumber

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(name)

    def declare(*_: object) -> None:
        raise refuse("SDF has no entities. Write their text in their place.")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, declare
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise refuse(f"this is not valid XML ({expat.ErrorString(error.code)}). Mend it.") from None
    root = builder.close()
    assert isinstance(root, Tag)
    return root
