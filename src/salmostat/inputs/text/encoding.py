"""Decoding a file's bytes. A declared encoding is used, and a guessed one is reported."""

import codecs
import re
from pathlib import Path

from salmostat.core.names import quote
from salmostat.core.problems import Problems
from salmostat.schema.inputs.limits import UnreadableError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FOREIGN = re.compile(rb"[\x80-\xff]+")
_RESAVE = "Set `encoding` for this input, or save the file as CSV UTF-8."


def decode(content: bytes, stated: str | None, file: str, problems: Problems) -> str:
    """The text of a file."""
    encoding = _marked(content) or stated or _unmarked_utf16(content)
    if encoding:
        return _decode_as(content, encoding)
    start = content[:10_000].rstrip(b"\0\x1a")
    if b"\0" in start and re.search(rb"[\x01-\x08\x0e-\x1a]", start):
        raise UnreadableError("This is not a table in a known form.", "Save it as CSV, xlsx, xls, ods or Parquet.")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        pass
    # Word by word, because files that were pasted together mix UTF-8 with a code page.
    content = content.removeprefix(codecs.BOM_UTF8)
    page = _code_page(b" ".join(word for word in _FOREIGN.findall(content) if not _is_utf8(word)))
    text = _FOREIGN.sub(lambda word: _as_utf8(word[0], page), content).decode()
    first = next(word.start() for word in _FOREIGN.finditer(content) if not _is_utf8(word[0]))
    line = len(content[: first + 1].splitlines())
    _report_assumption(page, re.split(r"\r\n?|\n", text, maxsplit=line)[line - 1], file, line, problems)
    return text


def shapefile_encoding(path: Path, stated: str | None, file: str, problems: Problems) -> str | None:
    """The encoding to read a GIS file with, or None where the file declares its own."""
    if stated or path.suffix.lower() != ".shp":
        return stated
    beside = {other.suffix.lower(): other for other in path.parent.iterdir() if other.stem == path.stem}
    if ".cpg" in beside or ".dbf" not in beside:
        return None
    content = beside[".dbf"].read_bytes()
    records = content[int.from_bytes(content[8:10], "little") :]
    if _is_utf8(records):
        return "utf-8"
    # Byte 29 names a code page, but many programs write 0x57, "the system's", whatever they used.
    if content[29:30] not in (b"\x00", b"\x57"):
        return None
    page = _code_page(records)
    _report_assumption(page, records.decode(page, "replace"), file, None, problems)
    return page


def _marked(content: bytes) -> str | None:
    if content.startswith(codecs.BOM_UTF8) and _is_utf8(content):
        return "utf-8-sig"
    return next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[:2000:2], content[1:2000:2]
    if odd.count(0) > len(odd) / 2 and even.count(0) < len(even) / 10:
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 and odd.count(0) < len(odd) / 10 else None


def _decode_as(content: bytes, encoding: str) -> str:
    try:
        text = content.decode(encoding)
        text.encode()
    except LookupError:
        raise UnreadableError(f"{quote(encoding)} is not an encoding.", "Try `utf-8` or `cp1252`.") from None
    except ValueError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise UnreadableError(f"The file is not valid {encoding} text.", _RESAVE, line) from None
    return text.removeprefix("\ufeff")


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def _as_utf8(word: bytes, page: str) -> bytes:
    return word if _is_utf8(word) else word.decode(page, "replace").encode()


def _code_page(content: bytes) -> str:
    """Guess the code page. A detector is used only if there are whole non-Latin words, as a few accents mislead it."""
    sample = content[:200_000]
    if len(re.findall(rb"[\xc0-\xff]{4,}", sample)) < 3:
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(_FOREIGN.findall(sample))
    best = from_bytes(words, cp_isolation=["cp1251", "cp1253", "cp1252", "cp1250"]).best()
    return best.encoding if best else "cp1252"


def _report_assumption(page: str, text: str, file: str, line: int | None, problems: Problems) -> None:
    odd = re.search(r"[^\x00-\x7f]", text)
    start = odd.start() if odd else 0
    example = " ".join(text[max(start - 15, 0) : start + 15].split())
    problems.add(
        "warning",
        f"The file does not say how its text is encoded. It was read as {page}, which gives {quote(example)}.",
        "If those letters are wrong, set `encoding` for this input.",
        file,
        line,
    )
