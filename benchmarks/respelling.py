"""Addresses as people type them. The habits and their shares are invented."""

import re
import unicodedata
from random import Random

from solver.scenario.locations import Address

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "Ä": "Ae", "Ö": "Oe", "Ü": "Ue"})
_SHORT = {
    "strasse": ("str.", "str", "straße", " Strasse", "-Str."),
    "gasse": ("g.",),
    "platz": ("pl.",),
    "street": ("St", "St."),
    "road": ("Rd",),
    "avenue": ("Ave", "Av."),
}
TYPOS = 0.1


def respelt(house: list[str], random: Random) -> Address:
    street, number, postcode, town = house
    for word, forms in _SHORT.items():
        if random.random() < 0.7:
            street = re.sub(f"{word}$", random.choice(forms), street, flags=re.IGNORECASE)
    if random.random() < 0.5:
        street = street.replace("-", " ")
    if random.random() < TYPOS:
        street = _mistyped(street, random)
    if random.random() < TYPOS / 3:
        town = _mistyped(town, random)
    number = re.sub(r"(?<=\d)(?=\D)", random.choice(("", " ")), number)
    line = random.choices(("{0} {1}", "{0}{1}", "{1} {0}", "{0}, {1}", "{0} Nr. {1}"), (14, 2, 2, 1, 1))[0]
    postcode, town = random.choices(((postcode, town), ("", town), (postcode, "")), (7, 2, 1))[0]
    if postcode and random.random() < 0.15:
        postcode = f"FL-{postcode}"
    address = Address(line.format(street, number), postcode, town)
    if random.random() < 0.3:
        address = Address(
            random.choice(("{}, {} {}", "{} {} {}", "Café Central, {}, {} {}")).format(*address)
        )
    case = random.choice((str, str, str.lower, str.upper))
    accents = random.choice((str, _without_accents, lambda text: text.translate(_UMLAUTS)))
    return Address(*(case(accents(part)) for part in address))


def _mistyped(word: str, random: Random) -> str:
    """A letter is left out, doubled, replaced or swapped with the next."""
    at = random.randrange(1, max(len(word) - 1, 2))
    here, following = word[at : at + 1], word[at + 1 : at + 2]
    slips = (following, here * 2 + following, random.choice("aeinrst") + following, following + here)
    return word[:at] + random.choice(slips) + word[at + 2 :]


def _without_accents(text: str) -> str:
    return "".join(
        letter for letter in unicodedata.normalize("NFD", text) if not unicodedata.combining(letter)
    )
