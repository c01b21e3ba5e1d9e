"""Turn the bytes of a text file into text."""

import codecs
import re

from solver.inputs.files.alphabets import is_korean, latin_encoding
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.tables.cells import Severity, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = [
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "gb18030",
    "big5",
    "cp932",
    "cp949",
]
_WESTERN = re.compile(r"[À-ÿŒœŠšŽž€£¥°²–—‘’“”…\xa0]{1,2}")
_CYRILLIC = re.compile(r"[«№]?([А-ЯЁ]?[а-яё]*|[А-ЯЁ]+)»?")
_SAMPLE = 100_000


def decode(data: bytes, encoding: str = "") -> tuple[str, Problem | None]:
    """The text, and a remark if its encoding had to be guessed. `encoding` is for files not in Unicode."""
    if unicode := _unicode(data):
        text, remark = _as(data, unicode), None
    else:
        try:
            text, remark = data.decode("utf-8"), None
        except UnicodeDecodeError as error:
            if not encoding:
                _refuse_stray_byte(data, error.start)
            guess = encoding or _guess(data)
            text = _as(data, guess)
            remark = None if encoding else _guessed(text, guess)
    if "\0" in text:
        raise _not_text()
    return text.lstrip("\ufeff").rstrip("\x1a"), remark


def _unicode(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 5:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        remedy = "Set encoding to a name such as cp1252 or gbk."
        raise InputError(Problem(f"The encoding {quoted(encoding)} is not known.", remedy)) from None
    except ValueError:
        raise InputError(Problem(f"This is not {encoding} text.", "Save it as CSV in UTF-8.")) from None


def _not_text() -> InputError:
    return InputError(Problem("This is not a table, or it is damaged.", "Save it again as CSV or .xlsx."))


def _refuse_stray_byte(data: bytes, at: int) -> None:
    """Another encoding would garble every accent of a file that is UTF-8 but for a byte or two."""
    around = data[max(at - _SAMPLE, 0) : at + _SAMPLE].decode("utf-8", "replace")
    mostly_sound = len(re.findall(r"[^\x00-\x7f]", around)) > 4 * around.count("\ufffd")
    if mostly_sound or data.startswith(codecs.BOM_UTF8):
        message = "The file is UTF-8, except for a damaged character in this row."
        raise InputError(Problem(message, "Type it again.", row=data.count(b"\n", 0, at) + 1))


def _guess(data: bytes) -> str:
    if b"\0" in data:
        raise _not_text()
    start = re.search(rb"[\x80-\xff]", data)
    sample = data[data.rfind(b"\n", 0, start.start() if start else 0) + 1 :][:_SAMPLE]
    sample = sample.rpartition(b"\n")[0] if len(sample) == _SAMPLE else sample
    # Statistics cannot tell encodings apart on a few names, so the commonest go by their shape.
    if is_korean(sample.decode("cp949", "replace")):
        return "cp949"
    western = sample.decode("cp1252", "replace")
    runs = re.findall(r"([a-zA-Z]?)([^\x00-\x7f]+)(?=([a-zA-Z]?))", western)
    if all(_WESTERN.fullmatch(run) and (len(run) == 1 or a or b or "\xa0" in run) for a, run, b in runs):
        return latin_encoding(sample) or "cp1252"
    words = re.findall(r"[^\x00-\x7f]+", sample.decode("cp1251", "replace"))
    mixed = sum(bool(before or after) for before, _, after in runs) > len(runs) / 2  # with Latin letters
    if mixed and max(len(run) for _, run, _ in runs) < 5 and (latin := latin_encoding(sample)):
        return latin
    if all(map(_CYRILLIC.fullmatch, words)) and not all(map(str.isupper, words)):
        return "cp1251"
    if "\ufffd" not in sample.decode("gb2312", "replace"):
        # Korean takes up only part of the codes that Chinese does.
        letters = set(re.findall(r"[^\x00-\x7f]", sample.decode("euc_kr", "replace")))
        return "cp949" if len(letters) >= 10 and all("가" <= c <= "힣" for c in letters) else "gb18030"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_LEGACY).best()
    return best.encoding if best else "cp1252"


def _guessed(text: str, encoding: str) -> Problem:
    first = re.search(r"[^\x00-\x7f]", text)
    at = first.start() if first else 0
    example = (
        re.split(r"[,;\t\r\n\"]", text[max(at - 20, 0) : at])[-1]
        + re.split(r"[,;\t\r\n\"]", text[at : at + 20])[0]
    )
    severity: Severity = "note" if encoding == "cp1252" else "warning"
    message = f"The text is not UTF-8, so it was read as {encoding}, which gives {quoted(example)}."
    return Problem(message, "If that is wrong, set encoding, or save the file as UTF-8.", severity=severity)
