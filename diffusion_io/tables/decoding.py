"""From a file's bytes to text, whichever program saved it."""

import codecs
import re
import unicodedata

import charset_normalizer

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Both lists have the likeliest first.
SPELT_PAGES = ("cp1252", "mac_roman", "cp1250", "cp850", "cp1254", "cp1251", "cp1253", "cp932")
OTHER_PAGES = ["gb18030", "cp949", "cp950", "cp1255", "cp1256", "cp874"]
ALPHABETS = tuple(
    set(letters)
    for letters in (
        "àâæçéèêëîïôœùûüÿ",  # French
        "äöüßé",  # German
        "áàâãçéèêíïñóòôõúüºª",  # Iberian
        "àèéìòù",  # Italian
        "åäæöøéü",  # Nordic
        "áæðéíóöúýþ",  # Icelandic
        "áäčďéěíľňóôřšťúůýž",  # Czech and Slovak
        "ąćęłńóśźż",  # Polish
        "áéíóöőúüű",  # Hungarian
        "čćđšž",  # South Slavic
        "ăâîşţ",  # Romanian
        "âçğıöşü",  # Turkish
    )
)
# A whole word in Cyrillic, Greek or Japanese.
OTHER_SCRIPT = re.compile(r"[\u0400-\u045f]+|[\u0386-\u03ce]+|[\u3040-\u30ff\u4e00-\u9fff]+")
# Symbols that turn up in ordinary tables, though not in the middle of a word.
SYMBOLS = "€£¥°²³µ©®™§«»“”„‘’–—…×±\xa0"  # noqa: RUF001
WORD = re.compile(r"(?:[A-Za-z]|[^\x00-\x7f])+")
CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b]")
SAMPLE = 1 << 16


def decode(data: bytes, encoding: str | None = None) -> tuple[str, tuple[str, ...]]:
    """The text in `data`, and a note if its encoding had to be guessed.

    Raises:
        ValueError: if `data` is not text, or not in the given encoding.
    """
    notes: tuple[str, ...] = ()
    encoding = encoding or _unicode_form(data)
    if encoding is None:
        sample = _accented_lines(data)
        encoding = _code_page(sample)
        words = WORD.findall(sample.decode(encoding, "replace"))
        example = next((word for word in words if not word.isascii()), "")
        notes = (
            f"The file is not UTF-8, so it was read as {encoding}, which gives {example!r}. "
            "If that is wrong, name the encoding or save the file as UTF-8.",
        )
    try:
        text = data.decode(encoding)
    except LookupError:
        raise ValueError(f"{encoding!r} is no known encoding. Try utf-8 or cp1252.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise ValueError(
            f"line {line} is not {encoding} text. Retype it, or name the file's encoding."
        ) from None
    if control := CONTROL.search(text, 0, SAMPLE):
        line = text.count("\n", 0, control.start()) + 1
        raise ValueError(
            f"line {line} has the control character {control[0]!r}, so it is not plain text. "
            "Remove that, or save the table as CSV or xlsx."
        )
    # Joined files carry marks in the middle, DOS ends a file with ^Z, and macOS splits é in two.
    return unicodedata.normalize("NFC", text.replace("\ufeff", "").rstrip("\x1a")), notes


def _unicode_form(data: bytes) -> str | None:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    # With no mark, the zero bytes that pad digits and separators give the wide forms away.
    head = data[:SAMPLE]
    zeros = [head[start::4].count(0) / max(len(head[start::4]), 1) for start in range(4)]
    if zeros[1] > 0.2 and zeros[2] > 0.2:
        return "utf-32-le" if zeros[3] > zeros[0] else "utf-32-be"
    if max(zeros) > 0.2:
        return "utf-16-le" if zeros[1] > zeros[0] else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # UTF-8 with a stray byte is damaged, and a code page would garble all its other accents.
        text = _accented_lines(data).decode("utf-8", "replace")
        if 2 * text.count("\ufffd") > sum(not letter.isascii() for letter in text):
            return None
    return "utf-8"


def _accented_lines(data: bytes) -> bytes:
    """Some distinct lines that hold more than ASCII: only they say anything about a code page."""
    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start() if first else 0) + 1
    lines = data[start : start + 16 * SAMPLE].splitlines()
    return b"\n".join(list(dict.fromkeys(line for line in lines if not line.isascii()))[:500])


def _code_page(sample: bytes) -> str:
    # Statistical detectors need prose, and misread a few names among numbers. So the common
    # pages are judged by spelling, and the detector is kept for the rest.
    odd = {page: _share_of_odd_words(sample.decode(page, "replace")) for page in SPELT_PAGES}
    best = min(odd, key=odd.__getitem__)
    if odd[best] < 0.5:
        return best
    match = charset_normalizer.from_bytes(sample, cp_isolation=OTHER_PAGES).best()
    return match.encoding if match else best


def _share_of_odd_words(text: str) -> float:
    words = {word for word in WORD.findall(text) if not word.isascii()}
    return sum(not _is_spelt_well(word) for word in words) / max(len(words), 1)


def _is_spelt_well(word: str) -> bool:
    if re.search(r"[£¥][a-z]{2}|[a-z]{3}[³£]", word):  # Polish ł, seen through the wrong page
        return False
    for part in re.split("[’\xa0–—]", word.strip(SYMBOLS)):
        accents = [letter for letter in part.replace("İ", "I").lower() if not letter.isascii()]
        is_latin = any(alphabet.issuperset(accents) for alphabet in ALPHABETS) and (
            len(accents) < len(part) or part in "àéèåÀÉ"
        )
        stray_capital = not part.isupper() and any(c.isupper() for c in part[1:] if c > "z")
        if stray_capital or not (is_latin or OTHER_SCRIPT.fullmatch(part)):
            return False
    return True
