"""Tell legacy encodings apart by the letters that they give, which works on as little as one name.

Libraries go by statistics, and need more text: chardet, the best of them, garbles "Liège".
"""

import math
import re

# The letters beyond ASCII of each language, from common to rare.
_LANGUAGES = {
    "cp1252": (
        "äüöß é",
        "éè êàçô îâûùëïœ",
        "íáóéñ ú ü",
        "ãáçéíó êõúâ ôà",
        "àè ùòìé",
        "äåö é",
        "øåæ é",
        "ëé ïèöü",
        "àèòéí çóú ïü",
    ),
    "cp1250": ("łóęążśńć ź", "áíěéřčžšý ůúň ťďó", "áíéčžšý úľťô ňďäóĺŕ", "áéőöóüí úű", "ăâş ţî", "čšžć đ"),
    "cp1254": ("ıüşçğöİ â îû",),
    "cp1257": ("ėšųžąįūčę", "āēīšūņļ žķčģ"),
}
_COSTS = (1.0, 2.0, 3.5)  # of a common, a less common and a rare letter
_STRANGE = 9.0
_HEAD_START = {"cp1252": 1.5, "cp1250": 0.2, "cp1254": 0.0, "cp1257": -1.5}
_CHANGE_OF_LANGUAGE = 2.5
# Western letters in places where no Western language has them, but where others' letters land.
_MISPLACED = re.compile(
    r"\bè\w|è[aeiouyíáé]|[aeou]è|è[kn]\b|èk|[òì](?!\b)|[^aeiouy\W]ù\w|\w\w[^o\W]ù[a-z]|[^aeiouglnr\W]ò\b"
    r"|ø[eiíáé]|[aeiouáí]ø|\bø[^\Wlrsksvndgbjy]|æ\b|ñ(?![aeiouáéíóú])|ã(?![oes]|\b)|õ(?!e)|[^aeiou\W]ï|ê[^\Wtmnlcvsdqp]|œ(?![uif])"
)
# The syllables that make up most Korean words and names. Chinese text gives others, if read as Korean.
_HANGUL = frozenset(
    "가각간갈감갑강개객거건걸검게격견결겸경계고곡곤골공과곽관광괴교구국군굴궁권귀규균그극근글금급기길김까꽃나낙난날남납낭내냉너네녀년노녹논농"
    "뉴느는늘능니님다단달담답당대댁더덕데도독돈돌동두둔드득든들등디딸떡라락란람랑래랜량러럭런레렌려력련렬령례로록론롯료룡루류륜르른를름릉리린"
    "림립마막만말망매맥맛머먹메면명모목몰몽무묵문물미민밀바박반발밤밥방배백버번벌범법베벽변별병보복본봉부북분불브블비빈빌빛빵뿌사산살삼상새색생"
    "샘샐샵서석선설섬성세센소속손솔송쇄쇼수숙순술숲슈스슬승시식신실심십쌀씨아악안알암압앙애야약양어억언엄업에엔엘여역연열염엽영예오옥온올옹와"
    "완왕외요용우욱운울움웅원월위유육윤율은을음읍응의이익인일임입자작잔잠장재저적전절점접정제조족존종좌주죽준중즈즉증지직진질집차착찬참창채책"
    "처천철첨청체초촌총최추축춘출충치친칠침카칸커케코콜콩크큰클키타탁탄탈탑탕태택터테토통투트특티파판팔패퍼페편평폐포표푸품풍프플피필하학한할"
    "함합항해햇행향허헌험혁현혈협형혜호홈홍화확환활황회횡효후훈휴흑흥희히"
)


def is_korean(text: str) -> bool:
    letters = set(re.findall(r"[^\x00-\x7f]", text))
    hangul = [letter for letter in letters if "가" <= letter <= "힣"]
    return len(hangul) >= max(0.9 * len(letters), 2) and len(_HANGUL & letters) >= 0.8 * len(hangul)


def latin_encoding(sample: bytes) -> str | None:
    """None unless the text is mostly Latin letters, with an accent here and there."""
    words = list(dict.fromkeys(re.findall(rb"[a-zA-Z]*[\x80-\xff][a-zA-Z\x80-\xff]*", sample)))[:500]
    plain = len(re.findall(rb"[a-zA-Z]", b"".join(words)))
    if 5 * plain < sum(map(len, words)):
        return None
    costs = {name: _cost(words, name) - start for name, start in _HEAD_START.items()}
    best = min(costs, key=costs.__getitem__)
    return best if costs[best] < 0.6 * _STRANGE * (sum(map(len, words)) - plain) else None


def _cost(words: list[bytes], encoding: str) -> float:
    """How unlikely the words are. Most are in one language, and a few may be in a neighbouring one."""
    try:
        texts = [word.decode(encoding) for word in words]
    except UnicodeDecodeError:
        return math.inf
    costs = [[_word_cost(text, letters, encoding) for letters in _LANGUAGES[encoding]] for text in texts]
    return min(
        sum(min(row[main], min(row) + _CHANGE_OF_LANGUAGE) for row in costs)
        for main in range(len(_LANGUAGES[encoding]))
    )


def _word_cost(word: str, letters: str, encoding: str) -> float:
    known = {letter: cost for group, cost in zip(letters.split(), _COSTS, strict=False) for letter in group}
    cost = 0.0
    for i, char in enumerate(word):
        if char.isascii():
            continue
        if char.isalpha() and char not in "ºªµ":
            cost += known.get(char, known.get(char.lower(), _STRANGE))
        else:  # a sign is at home beside a word, but not inside one
            inside = char not in "’´\xa0–—·" and (
                0 < i < len(word) - 1 or (len(word) > 3 and char not in "€°²®™“”„«»‘…ºª")
            )
            cost += _STRANGE if inside else 1.0
    return cost + (4.0 * len(_MISPLACED.findall(word.lower())) if encoding == "cp1252" else 0)
