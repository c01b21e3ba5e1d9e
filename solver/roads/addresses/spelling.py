"""One spelling for the many ways in which people write a street, a town, a postcode or a house number."""

import re
import unicodedata
from collections.abc import Iterable

_LETTERS = str.maketrans({"ø": "o", "æ": "a", "œ": "o", "ł": "l", "đ": "d", "ı": "i", "þ": "th", "ð": "d"})
_WORDS = re.compile(r"\d+(?:st|nd|rd|th)\b|\d+|[^\W\d_]+\.?|[,;\n()]|(?<=\d)\s*[-–/]\s*(?=\d)")
BREAK, JOIN = ",", "-"  # between the parts of an address, and within a number such as 12-14

# Each group is one word: its first spelling stands for the others. Some serve in two languages.
_SAME = """
    st street saint sankt sint; ste sainte; rd road; av ave avenue avenida avda avinguda; ln lane;
    dr drive doktor doctor docteur; ct court; cl close; cres crescent; ter terr terrace; gdns gardens;
    sq square; hwy highway; pkwy parkway; pde parade; gr grove; mt mount mont; bd blvd boulevard bld boul;
    n north; s south; e east; w west; pl place plaza plac placa; r rue rua; rte route; ch chem chemin;
    imp impasse; all allee; fbg faubourg; gen general; prof professor professeur;
    v via; vle viale; pza piazza pzza; cso corso; c calle carrer; ctra carretera; pso paseo;
    ul ulica ulice; al aleja aleje; nam namesti; burg burgemeester; and und et; ул улица
"""
# These are also written as the end of a longer word.
_ENDINGS = {"strasse": "str", "straat": "str", "platz": "pl", "plein": "pl", "laan": "ln", "gatan": "gata"}
_SHORT = {word: group.split()[0] for group in _SAME.split(";") for word in group.split()}
_ENDING = re.compile(f"({'|'.join(_ENDINGS)})$")
NUMBER_ENDINGS = ("bis", "ter")


def words(text: str) -> list[str]:
    """In lower case and without accents. A word keeps the dot that marks it as cut short."""
    letters = unicodedata.normalize("NFKD", re.sub("['’`´]", "", text).casefold()).translate(_LETTERS)
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    found = (word if word == "\n" else word.strip() for word in _WORDS.findall(plain))
    return [BREAK if word in ",;\n()" else JOIN if word in "-–/" else word for word in found]


def key(parts: Iterable[str]) -> str:
    """Spaces and hyphens count for nothing, and "ue" is "ü", which has lost its dots."""
    return _without_e("".join(_shortened(word.rstrip(".")) for word in parts if word not in (BREAK, JOIN)))


def name_keys(name: str) -> set[str]:
    """A name in two languages, or of two towns that have merged, also goes by each half."""
    return {key(words(part)) for part in (name, *re.split(r" - |/|;", name))} - {""}


def town_keys(name: str) -> set[str]:
    """People leave out the "am Main" and the "(SG)", and either half of a double name."""
    short = re.split(r" \(|,| (?:am|an der|im|in|bei|ob|upon|on|sur|en) ", name)[0]
    return (
        name_keys(name) | name_keys(short) | {key(words(half)) for half in short.split("-") if len(half) > 4}
    )


def in_full(name: str) -> str:
    """A name as `cut_short` patterns see it."""
    return _without_e(" ".join(word.rstrip(".") for word in words(name)))


def cut_short(parts: list[str]) -> re.Pattern[str] | None:
    """For a name with words such as "Herreng." or "J.", the pattern of those that it may stand for."""
    if not any(word.endswith(".") for word in parts):
        return None
    stems = (re.escape(_without_e(word.rstrip("."))) + r"\w*" * word.endswith(".") for word in parts)
    return re.compile(" ?".join(stems))


def number_keys(text: str) -> set[str]:
    """A house may have several numbers, as in "12;14" and "12-16"."""
    whole = "".join(words(text)).replace(".", "")
    keys = {part.lstrip("0") for part in whole.split(BREAK)}
    if (ends := re.fullmatch(r"(\d{1,5}) ?[-–] ?(\d{1,5})", text)) and 0 < int(ends[2]) - int(ends[1]) <= 20:
        keys |= {ends[2], *map(str, range(int(ends[1]), int(ends[2]), 2))}
    return keys


def postcode_key(text: str) -> str:
    """Without a country's letters before it, or the zeros that a spreadsheet drops."""
    code = re.sub(r"^[a-z]{1,3}[ -]*(?=\d{4})|\.0$", "", text.casefold().strip())
    return re.sub(r"[\W_]", "", code).lstrip("0")


def _shortened(word: str) -> str:
    return _SHORT.get(word) or _ENDING.sub(lambda ending: _ENDINGS[ending[1]], word)


def _without_e(text: str) -> str:
    return re.sub("(?<=[aou])e+|(?<=a)a", "", text)
