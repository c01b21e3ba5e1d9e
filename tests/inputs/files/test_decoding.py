import pytest

from solver.inputs.files.decoding import decode

NAMES = {
    "cp1250": [
        "Piekarnia Łódź",
        "Żabka Gdańsk",
        "Potraviny Řečkovice",
        "Pekařství Plzeň",
        "Győr Pékség",
        "Brutăria Braşov",
        "Pekarna Čakovec",
        "Večerka",
        "Wrocław",
        "Sklep Świeży",
    ],
    "cp1254": ["Şişli Fırını", "Kadıköy", "İzmir Çarşı", "Boğaziçi Market", "Beşiktaş"],
    "cp1257": ["Šiaulių kepykla", "Rīgas maiznīca"],
    "cp949": ["강남점", "서울역", "한빛마트", "부산 빵집", "GS 역삼점"],
    "gb18030": ["北京", "合肥店", "朝阳超市", "大润发", "海淀店"],
    "cp1251": ["Магазин", "Хлеб №1", "TOO Продукты"],
    "cp1252": [
        "Café",
        "Crème brûlée",
        "Bäckerei Müller",
        "Søndergård",
        "São João",
        "Caffè Città",
        "Peña",
        "Nærbø",
        "Œuvre Noël",
        "Forlì",
        "£5",
        "Æblegården",
        "L’Épi d’Or",
        "Køge",
        "Liège",
        "20°C",
        "Tromsø",
    ],
}


@pytest.mark.parametrize("encoding", NAMES)
def test_one_name_is_enough_to_tell_the_encoding(encoding):
    texts = [f"id,name\nA,{name}\n" for name in (*NAMES[encoding], "\nB,".join(NAMES[encoding]))]
    assert [decode(text.encode(encoding))[0] for text in texts] == texts
