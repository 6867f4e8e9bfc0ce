"""A file's name and content, whether it came from a disk or from an upload."""

import codecs
import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path

from core.checks import InputError
from core.files.limits import check_bytes

# UTF-32's marks begin with UTF-16's, so they are tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes

    @classmethod
    def of(cls, file: "File") -> "Source":
        source = file if isinstance(file, Source) else cls._read(Path(file))
        if not source.content:
            raise source.error("the file is empty")
        return source

    @classmethod
    def _read(cls, path: Path) -> "Source":
        try:
            check_bytes(path.name, path.stat().st_size)
            return cls(path.name, path.read_bytes())
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from None

    @property
    def suffix(self) -> str:
        return Path(self.name).suffix.lower()

    def error(self, cause: str, row: int | None = None, column: str | None = None) -> InputError:
        place = [self.name, row and f"row {row}", column and f"column {column}"]
        return InputError(f"{', '.join(str(part) for part in place if part)}: {cause}")

    @cached_property
    def encoding(self) -> str:
        """By its byte-order mark if it has one; otherwise UTF-8, or failing that Windows-1252."""
        start = self.content[:2000]
        candidates = [name for mark, name in _MARKS.items() if start.startswith(mark)][:1]
        if not candidates and b"\0" in start:
            candidates = [
                "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
            ]
        for encoding in candidates or ["utf-8-sig", "cp1252"]:
            try:
                self.content.decode(encoding)
            except UnicodeDecodeError:
                continue
            return encoding
        raise self.error("it is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")

    def text(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(self.content), self.encoding, newline="")

    @contextmanager
    def reading(self, kind: str) -> Iterator[None]:
        """Decoders raise all manner of errors on a damaged file; report each as that."""
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            raise self.error(f"it cannot be read as {kind} ({str(error)[:120]})") from None

    def archive(self) -> zipfile.ZipFile:
        archive = zipfile.ZipFile(io.BytesIO(self.content))
        check_bytes(self.name, sum(each.file_size for each in archive.infolist()), " unpacked")
        return archive


File = Source | str | PathLike[str]
