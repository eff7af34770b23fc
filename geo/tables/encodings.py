"""Find how a text file is encoded. A legacy code page is a guess, so the user is told of it."""

import codecs
import re
import unicodedata
from collections.abc import Iterator

from ...config.errors import InputError
from ...config.messages import log

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = (
    "äöüßé",
    "àâçèéêëîïôùûœ",
    "áéíñóúüºª",
    "àáâãçéêíóôõúºª",
    "àèéìòù",
    "åäöæøé",
    "áðéíóúýþæö",
)
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľňóôšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ")
# Each code page with the letters of the languages that are written in it. A tie goes to the first.
_LATIN_PAGES = {
    "cp1252": _WESTERN,
    "cp1250": _CENTRAL,
    "cp1254": ("çğıİöşüâ",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "cp850": _WESTERN,
    "mac_roman": _WESTERN,
    "iso8859_2": _CENTRAL,
    "cp852": _CENTRAL,
}
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
_SIGNS = "°€£–—’“”„«»´²½·©®™№…\xa0"
_THAI_WORD = re.compile(r"(?:[เ-ไ]?[ก-ฮ][ัิ-ฺ็]?[่-ํ]?[าำ]?ะ?|[ฯๆ๐-๙])+")
_REMEDY = "Name the encoding with --encoding (such as cp1252 or cp874), or save it as CSV UTF-8."


def find_encoding(data: bytes, source: str, declared: str | None = None) -> str:
    """Return the codec for a file that is, or starts with, `data`.

    A byte-order mark or valid UTF-8 outranks `declared`, which may be meant for another file.
    """
    if declared:
        _require_known(declared)
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    if b"\0" in data[:1000]:
        return declared or _unmarked_utf16(data[:1000], source)
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data)
    except UnicodeDecodeError:
        return declared or _guess_code_page(data, source)
    return declared if declared and data.isascii() else "utf-8"


def undecodable(source: str, error: UnicodeError) -> InputError:
    """Explain that a file is not in the encoding that it was read with."""
    if not isinstance(error, UnicodeDecodeError):
        return InputError(f"{source}: cannot be decoded ({error}).\n{_REMEDY}", file=source)
    near = error.object[max(0, error.start - 20) : error.end + 20].decode("ascii", "replace")
    return InputError(
        f"{source}: is not {error.encoding} text near {near!r}.\n{_REMEDY}", file=source
    )


def _require_known(name: str) -> None:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise InputError(
            f"--encoding {name}: no such encoding.\n{_REMEDY}", key="encoding"
        ) from None


def _unmarked_utf16(start: bytes, source: str) -> str:
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if min(even, odd) * 10 > max(even, odd) or max(even, odd) * 20 < len(start):
        raise InputError(f"{source}: is not a text table.\nSave it as CSV or XLSX.", file=source)
    return "utf-16-le" if odd > even else "utf-16-be"


def _guess_code_page(data: bytes, source: str) -> str:
    words = list(_foreign_words(data))
    mixed = sum(_decoded(word, "utf-8") is not None for word in words) * 2 >= len(words)
    fits = {page: _latin_fit(words, page) for page in _LATIN_PAGES} | {"cp874": _thai_fit(words)}
    page: str | None = max(fits, key=fits.__getitem__)
    if max(fits.values()) < 0.8:
        page = _other_script(words)
    if mixed or page is None:
        odd = next((word for word in words if _decoded(word, "utf-8") is None), b"")
        line = data.count(b"\n", 0, data.find(odd)) + 1
        raise InputError(
            f"{source}, line {line}: is not UTF-8, nor in a clear code page.\n{_REMEDY}",
            file=source,
            row=line,
            key="encoding",
        )
    example = max(words[:20], key=len).decode(page, "replace")[:40]
    log.warning(
        f"{source}: does not say how it is encoded, and was read as {page}, which gives "
        f'"{example}". If that is garbled, name the right code page with --encoding.'
    )
    return page


def _foreign_words(data: bytes, most: int = 2000) -> Iterator[bytes]:
    """Yield distinct words that hold a byte beyond ASCII."""
    seen = set()
    for found in re.finditer(rb"[A-Za-z]{0,30}[\x80-\xff][@-~\x80-\xff]{0,200}", data):
        if found[0] not in seen:
            seen.add(found[0])
            yield found[0]
            if len(seen) == most:
                return


def _decoded(word: bytes, page: str) -> str | None:
    try:
        return word.decode(page)
    except UnicodeDecodeError:
        return None


def _latin_fit(words: list[bytes], page: str) -> float:
    """Return the share of words that look right in this code page, favouring a single language."""
    texts = [text for word in words if (text := _decoded(word, page)) and _latin_shape(text)]
    accents = [{char for char in text if not char.isascii()} - set(_SIGNS) for text in texts]
    alphabets = [set(letters + letters.upper()) for letters in _LATIN_PAGES[page]]
    in_one = max(sum(found <= alphabet for found in accents) for alphabet in alphabets)
    every_letter = set().union(*alphabets)
    in_any = sum(found <= every_letter for found in accents)
    return (0.8 * in_any + 0.2 * in_one) / len(words)


def _latin_shape(word: str) -> bool:
    """Wrong code pages give runs of accents, or a capital, sign or rare letter inside a word."""
    if re.search(r"[^\x00-\x7f]{5}|^[^\x00-\x7f]{3,}$|ì[a-z]|[a-z]þ", word):
        return False
    return not any(
        (before.isalpha() and (char in "”„“°²½·©®™…€£«»" and after.isalpha()))
        or (before.islower() and unicodedata.category(char) == "Lu" and not char.isascii())
        for before, char, after in zip(word, word[1:], word[2:] + " ", strict=False)
    )


def _thai_fit(words: list[bytes]) -> float:
    """Return the share of words that are spelled as Thai can be; 0 without Thai's own vowels."""
    texts = [_decoded(word, "cp874") or "" for word in words]
    joined = "".join(texts)
    if len(re.findall("[ก-ฮ]", joined)) * 2.2 < len(joined) or not re.search("[ะ-์]", joined):
        return 0
    return sum(bool(_THAI_WORD.fullmatch(text)) for text in texts) / len(words)


def _other_script(words: list[bytes]) -> str | None:
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words), cp_isolation=_OTHER_PAGES).best()
    return best.encoding if best else None
