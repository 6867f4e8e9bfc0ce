"""Split a talk's file into slides, each with its words and its keys. See docs/talks.md."""

import codecs
import re
from dataclasses import dataclass, field

from markdown_it.token import Token
from markupsafe import Markup

from dashboard.talks.words import MARKDOWN, Mistake, html, line_of

FORMAT_VERSION = 1
_OF_A_TALK = ("format_version", "title")
_OF_A_SLIDE = ("link", "figures", "sliders", "data", "ask", "before")
_LONE_LINK = re.compile(r"<?((?:(?:https?|file)://\S*)?\?\S*?chapter=[^\s>]+)>?")


@dataclass(frozen=True)
class Value:
    text: str
    line: int


@dataclass
class Written:
    """A slide as it is written. `title` is its `heading` as plain text."""

    line: int
    title: str
    heading: Markup
    tokens: list[Token] = field(default_factory=list)
    keys: dict[str, Value] = field(default_factory=dict)


def parse(content: bytes) -> tuple[str, list[Written]]:
    """The talk's title, and its slides."""
    # A no-break space is easily typed after a #, and would hide the heading.
    text = re.sub(r"(?<![^\r\n])(#+)\xa0", r"\1 ", _decode(content))
    tokens, lines = MARKDOWN.parse(text), re.split(r"\r\n?|\n", text)
    about, slides = dict[str, Value](), list[Written]()
    while tokens:
        token = tokens.pop(0)
        line, outermost = line_of(token), token.level == 0
        if token.type == "front_matter":
            _read_about(token, about)
        elif token.type == "heading_open" and token.tag in ("h1", "h2") and outermost:
            words, _ = tokens.pop(0), tokens.pop(0)
            title = "".join(each.content for each in words.children or ())
            if token.markup == "-":
                raise Mistake(line, "a line of dashes makes this a heading; start a slide with #")
            if not title:
                raise Mistake(line, "this heading is empty")
            slides.append(Written(line, title, html([words])))
        elif token.type == "hr":
            continue
        elif token.type == "paragraph_open" and re.match(r"##?[^\W\d]", tokens[0].content):
            raise Mistake(line, "a heading needs a space after its #")
        elif not slides:
            raise Mistake(line, "a slide starts with a heading, such as “# My first slide”")
        elif token.type == "fence":
            _read_fence(token, lines, slides[-1])
        elif token.type == "paragraph_open" and (link := _LONE_LINK.fullmatch(tokens[0].content)):
            _add(slides[-1].keys, "link", Value(link[1], line), _OF_A_SLIDE)
            del tokens[:2]
        else:
            slides[-1].tokens.append(token)
    if not slides:
        raise Mistake(1, "there is no slide; each starts with a heading, such as “# Hello”")
    return about["title"].text.strip("\"'") if "title" in about else slides[0].title, slides


def _decode(content: bytes) -> str:
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise Mistake(line, "this is not UTF-8 text; save the file as UTF-8") from None


def _read_about(token: Token, about: dict[str, Value]) -> None:
    # A later format may have other keys, so its version is the thing to report.
    for line, text in enumerate(token.content.split("\n"), 2):
        key, _, version = (part.strip(" \"'") for part in text.partition(":"))
        if key == "format_version" and version != str(FORMAT_VERSION):
            raise Mistake(
                line, f"this MUD Explorer reads format_version {FORMAT_VERSION}, not “{version}”"
            )
    _read_keys(token, about, _OF_A_TALK)


def _read_fence(token: Token, lines: list[str], slide: Written) -> None:
    line, kind = line_of(token), token.info.strip()
    last = (token.map or [0, 0])[1]
    if last == line or token.markup not in lines[last - 1]:
        raise Mistake(line, f"this block is not closed by {token.markup}")
    if kind == "show":
        _read_keys(token, slide.keys, _OF_A_SLIDE)
    elif token.content.startswith(tuple(f"{key}:" for key in _OF_A_SLIDE)):
        raise Mistake(line, f"a block of keys starts with {token.markup}show")
    else:
        slide.tokens.append(token)


def _read_keys(token: Token, keys: dict[str, Value], known: tuple[str, ...]) -> None:
    for line, text in enumerate(token.content.split("\n"), line_of(token) + 1):
        key, colon, value = text.partition(":")
        if not text.strip():
            continue
        if not colon:
            raise Mistake(line, f"“{text.strip()[:40]}” is not KEY: VALUE; is the block closed?")
        _add(keys, key.strip(), Value(value.strip(), line), known)


def _add(keys: dict[str, Value], key: str, value: Value, known: tuple[str, ...]) -> None:
    if key not in known:
        raise Mistake(value.line, f"there is no key “{key[:40]}”; the keys are {', '.join(known)}")
    if key in keys:
        raise Mistake(value.line, f"{key} is given already, on line {keys[key].line}")
    if not value.text:
        raise Mistake(value.line, f"{key} has no value")
    keys[key] = value
