"""PDFs, from fixed templates. All text goes in as data, so none of it can run as code."""

import json
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.conf import settings

_TEMPLATES = Path(__file__).parent / "typst"
_SURELY_DRAWN = re.compile(r"[\n -~\xa0-\u017f]")
_SCALES = (1, 0.94, 0.88)
_SPARSE = "the last page is nearly empty"  # the template's refusal
_PROBE = b'#set document(date: datetime(year: 2000, month: 1, day: 1))\n#sys.inputs.at("text")'


@cache
def _fonts() -> Any:
    import typst

    return typst.Fonts(font_paths=[str(settings.DATA_DIR / "fonts")])


def _compile(source: bytes, inputs: dict[str, str], **options: Any) -> bytes:
    import typst

    with TemporaryDirectory() as nothing:
        return bytes(typst.compile(source, root=nothing, font_paths=_fonts(), sys_inputs=inputs, **options))


def _undrawable(characters: Sequence[str]) -> set[str]:
    """The archival standard refuses text that no font has, which tells which characters those are."""
    import typst

    try:
        if characters:
            _compile(_PROBE, {"text": " ".join(characters)}, pdf_standards=["a-2b"])
    except typst.TypstError:
        half = len(characters) // 2
        return _undrawable(characters[:half]) | _undrawable(characters[half:]) if half else set(characters)
    return set()


def render(template: str, data: dict[str, Any], **options: Any) -> bytes:
    """A character that no font has is written as its code, and the data's `lacking` is then true."""
    import typst

    unusual = sorted(set(_SURELY_DRAWN.sub("", json.dumps(data, ensure_ascii=False))))
    lacking = _undrawable(unusual[:500]) | set(unusual[500:])

    def drawable(value: Any) -> Any:
        if isinstance(value, dict):
            return {name: each if name in ("logo", "picture") else drawable(each) for name, each in value.items()}
        if isinstance(value, list | tuple):
            return [drawable(each) for each in value]
        if not isinstance(value, str):
            return value
        text = value.replace("\r\n", "\n").replace("\t", " ")
        return "".join(
            f"[U+{ord(each):04X}]" if each in lacking or (each != "\n" and unicodedata.category(each) == "Cc") else each
            for each in text
        )

    right_to_left = any(unicodedata.bidirectional(each) in ("R", "AL") for each in unusual)
    source = b"".join((_TEMPLATES / f"{name}.typ").read_bytes() for name in ("breaking", template))
    filled = drawable(data) | {"lacking": bool(lacking), "right_to_left": right_to_left}
    for scale in _SCALES if data.get("full_pages") else ():
        try:
            return _compile(source, {"data": json.dumps(filled | {"scale": scale})}, **options)
        except typst.TypstError as error:
            if _SPARSE not in str(error):
                raise
    return _compile(source, {"data": json.dumps(filled | {"scale": 1, "full_pages": False})}, **options)


def is_picture(content: bytes) -> bool:
    import typst

    try:
        _compile(b'#image(bytes(json(bytes(sys.inputs.at("logo")))), width: 1cm)', {"logo": json.dumps(list(content))})
    except typst.TypstError:
        return False
    return True


@dataclass(frozen=True)
class Letterhead:
    name: str
    address: str
    logo: bytes | None  # a PNG or JPEG picture


@dataclass(frozen=True)
class SignatureLine:
    who: str
    picture: bytes | None = None  # PNG or JPEG


@dataclass
class Document:
    """A report or an invoice: blocks under the organization's letterhead."""

    title: str
    reference: str  # in each page's footer
    draft: bool = False
    one_page: bool = False  # it is made smaller if it must be
    full_pages: bool = False  # it is made a little smaller, if that saves a last page that is nearly empty
    archival: bool = False  # PDF/A-3b, which may carry other files
    blocks: list[dict[str, Any]] = field(default_factory=list)

    def heading(self, text: str) -> None:
        self.blocks.append({"kind": "heading", "text": text})

    def text(self, text: str, style: str = "text") -> None:
        """The style is text, small, box or alarm."""
        if text:
            self.blocks.append({"kind": style, "text": text})

    def lead(self, text: str, tone: str) -> None:
        """The one thing to know. The tone is good, fair, bad or plain."""
        self.blocks.append({"kind": "lead", "text": text, "tone": tone})

    def answers(self, pairs: Iterable[tuple[str, str]]) -> None:
        self.blocks.append({"kind": "answers", "pairs": list(pairs)})

    def figure(self, picture: str | None, caption: str = "") -> None:
        """A plot as wide as the page."""
        if picture:
            self.blocks.append({"kind": "figure", "plot": picture, "caption": caption})

    def photos(self, captioned: Sequence[tuple[bytes, str]]) -> None:
        photos = [{"picture": list(content), "caption": caption} for content, caption in captioned]
        self.blocks.append({"kind": "photos", "photos": photos})

    def facts(self, *columns: Iterable[tuple[str, object]]) -> None:
        """Labelled values, side by side. Empty ones are left out."""
        self.blocks.append(
            {
                "kind": "facts",
                "columns": [[[label, str(value)] for label, value in column if value] for column in columns],
            }
        )

    def table(
        self,
        head: Sequence[str],
        rows: Iterable[Sequence[object]],
        *,
        right: Sequence[int] = (),
        wide: int | None = None,
        totals: int = 0,
    ) -> None:
        """Column `wide` takes the spare width. The last `totals` rows have no rules, and the very last is bold."""
        if body := [[str(cell) for cell in row] for row in rows]:
            self.blocks.append(
                {"kind": "table", "head": head, "rows": body, "right": right, "wide": wide, "totals": totals}
            )

    def plots(self, pictures: Sequence[str]) -> None:
        if pictures:
            self.blocks.append({"kind": "plots", "pictures": pictures})

    def signatures(self, *lines: SignatureLine) -> None:
        signed = [{"who": each.who, "picture": list(each.picture) if each.picture else None} for each in lines]
        self.blocks.append({"kind": "signatures", "lines": signed})

    def pdf(self, letterhead: Letterhead) -> bytes:
        logo = list(letterhead.logo) if letterhead.logo else None
        head = {"organization": letterhead.name, "address": letterhead.address, "logo": logo}
        return render("document", vars(self) | head, **({"pdf_standards": ["a-3b"]} if self.archival else {}))
