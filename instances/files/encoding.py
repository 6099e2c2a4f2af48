"""Which encoding a text file is in."""

import codecs
import re
from collections.abc import Iterator
from functools import partial

from v2vmatch.formulations.errors import InputError
from v2vmatch.instances.files.source import BLOCK, Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "gbk", "cp932", "cp949", "cp950"]
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{4}|(?<![A-Za-z])[\x80-\xff]{2,}(?![A-Za-z])|[\x81\x8d\x8f\x90\x9d]"
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook. Save it as plain .xlsx",
    b"PAR1": "a Parquet file. Save it as CSV, or pass the DataFrame to read_instance",
    b"BZh9": "packed with bzip2. Unpack it, or use gzip",
    b"\xfd7zXZ": "packed with xz. Unpack it, or use gzip",
    **{
        bytes([0x80, protocol]): "a pickle, which could run code when read. Save it as .npy or CSV"
        for protocol in range(2, 6)
    },
}


def find_encoding(source: Source, given: str | None) -> str:
    """An encoding that decodes the whole file. A guess leaves a note."""
    if known := _marked(source.start) or given:
        if (line := _undecodable_line(source, known)) is not None:
            raise InputError(
                f"{source.name}, line {line}: this is not {known.removesuffix('-sig')} text. "
                "Save the file as UTF-8, or give the right --encoding."
            )
        return known
    _refuse_binary(source)
    if (line := _undecodable_line(source, "utf-8")) is None:
        return "utf-8"
    guess = _code_page(source)
    if guess is None or _undecodable_line(source, guess) is not None:
        raise InputError(
            f"{source.name}, line {line}: this is not UTF-8, and the code page is not clear. "
            "Save the file as UTF-8, or pass --encoding."
        )
    source.notes.append(f"The text was read as {guess}. If names look wrong, pass --encoding.")
    return guess


def _marked(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if start[high::2].count(0) > len(start) / 4 and 0 not in start[low::2]:
            return encoding
    return None


def _refuse_binary(source: Source) -> None:
    for magic, advice in _OTHER_FORMATS.items():
        if source.start.startswith(magic):
            raise InputError(f"{source.name}: this is {advice}.")
    controls = len(re.findall(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]", source.start))
    if controls > 2 + len(source.start) / 16:
        raise InputError(
            f"{source.name}: this is neither text nor a known format. "
            "Save it as CSV, .xlsx, .npy, .npz, .mat or JSON."
        )


def _blocks(source: Source) -> Iterator[bytes]:
    with source.path.open("rb") as file:
        yield from iter(partial(file.read, BLOCK), b"")


def _undecodable_line(source: Source, encoding: str) -> int | None:
    if encoding.startswith("utf-8") and all(map(bytes.isascii, _blocks(source))):
        return None
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    try:
        for block in _blocks(source):
            line += decoder.decode(block).count("\n")
        decoder.decode(b"", final=True)
    except UnicodeError as error:
        return line + block[: getattr(error, "start", 0)].count(b"\n")
    return None


def _code_page(source: Source) -> str | None:
    from charset_normalizer import from_bytes

    block = next(block for block in _blocks(source) if not block.isascii())
    words = dict.fromkeys(w for w in re.split(rb"[\r\n\t,;\"]", block) if not w.isascii())
    if sum(word.decode(errors="ignore").encode() == word for word in words) * 3 >= len(words):
        return None  # UTF-8 with stray bytes: any one encoding would garble some names
    sample = b" ".join(words)[:20_000]
    # A few accents among Latin letters are too little for statistics, and nearly always Western.
    if not _NOT_WESTERN.search(sample):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else None
