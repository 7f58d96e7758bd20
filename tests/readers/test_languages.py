"""The word lists, and made-up forms in each language and code page."""

import collections

import pytest

import groundfit
from groundfit import languages, units
from groundfit.readers import vocabulary
from groundfit.readers.formats.text import find_encoding
from groundfit.readers.options import ReadOptions
from one_plate import k_plate, lines

LANGUAGES = languages.by_language()
# These are symbols or loggers' own words, or are spelt as in English.
INTERNATIONAL = {"symbols", "other_symbols", "units", "months"}
INTERNATIONAL |= {"no_unit", "millisecond", "k30", "ev1", "ev2", "ev_ratio", "cbr"}
ALIKE = {("french", "cycle")}


def kinds(language):
    return {
        (section, kind): words
        for section, content in LANGUAGES[language].items()
        if isinstance(content, dict)
        for kind, words in content.items()
    }


@pytest.mark.parametrize("language", sorted(LANGUAGES))
def test_every_language_has_every_kind_of_word_and_no_other(language):
    own, english = kinds(language), kinds("english")
    assert own.keys() <= english.keys()
    missing = [key for key in english.keys() - own.keys() if INTERNATIONAL.isdisjoint(key)]
    assert not [key for key in missing if (language, key[1]) not in ALIKE]


@pytest.mark.parametrize("section", ["roles", "facts", "results", "units", "calendar", "months"])
def test_no_phrase_has_two_meanings(section):
    meanings = collections.defaultdict(set)
    for kind, phrases in languages.merged(section).items():
        for phrase in phrases:
            meanings[languages.fold(phrase)].add(kind)
    assert not {phrase: found for phrase, found in meanings.items() if len(found) > 1}


def test_every_listed_header_and_unit_is_understood():
    for role, phrases in languages.merged("roles").items():
        assert {vocabulary.meaning(phrase).role for phrase in phrases} == {role}
    for unit, spellings in languages.merged("units").items():
        assert all(units.parse(spelling) == units.require(unit) for spelling in spellings), unit


@pytest.mark.parametrize(
    ("page", "plate", "header"),
    [
        ("gbk", "承压板直径：30 厘米", "荷载(千帕);累计沉降量(毫米)"),
        ("big5", "承壓板直徑：30 公分", "載重強度(kPa);平均沉陷量(公釐)"),
        ("cp949", "재하판 직경 : 300 mm", "하중강도(kN/㎡);누계 침하량(㎜)"),
        ("cp1252", "Diâmetro da placa: 30 cm", "Tensão aplicada (kPa);Recalque médio (mm)"),
        ("cp1252", "Diametro della piastra: 300 mm", "Pressione [kPa];Cedimento medio [mm]"),
        ("cp1251", "Диаметр штампа: 0,3 м", "Давление по подошве, кПа;Осадка штампа, мм"),
        ("cp1251", "Plate diameter: 300 мм", "p, кH/м2;s, мм"),
        ("cp1250", "Średnica płyty: 300 mm", "Obciążenie jednostkowe [kPa];Osiadanie płyty [mm]"),
        ("cp1252", "Plaatdiameter: 300 mm", "Plaatdruk (kN/m²);Gemiddelde zakking (mm)"),
        ("cp1254", "PLAKA ÇAPI: 30 cm", "BASINÇ (kPa);Ortalama oturma miktarı (mm)"),
        ("cp1252", "Diameter pelat: 30 cm", "Tekanan (kPa);Penurunan rata-rata (mm)"),
    ],
)
def test_a_plate_test_in_each_language(write, page, plate, header):
    text = f"{plate}\n\n{header}\n" + lines("{p};{s:.2f}").replace(".", ",")
    for encoding in (page, "utf-8"):
        assert k_plate(write("a.csv", text, encoding)) == pytest.approx([80000])


@pytest.mark.parametrize("language", sorted(LANGUAGES))
def test_each_word_for_a_load_or_a_settlement_shows_its_code_page(write, language):
    page, roles = LANGUAGES[language]["code_page"], LANGUAGES[language]["roles"]
    for action, settlement in zip(
        roles["load"] + roles["pressure"], 9 * roles["settlement"], strict=False
    ):
        text = f"{action} (kN);{settlement} (mm)\n1;2\n"
        path = write("a.csv", text, page)
        assert path.read_bytes().decode(find_encoding(path, ReadOptions())) == text


@pytest.mark.parametrize(
    ("header", "page"), [("Πίεση;Καθίζηση", "cp1253"), ("แรงดัน;การทรุด", "cp874")]
)
def test_text_that_no_code_page_explains_gets_a_hint(write, header, page):
    path = write("a.csv", header + " (mm)\n" + lines("{p};{s}"), page)
    with pytest.raises(groundfit.InputError, match="Set encoding"):
        k_plate(path, plate_diameter="300 mm")
    assert not any("encoding" in text for text in groundfit.read(path, encoding=page).warnings)


@pytest.mark.parametrize(
    ("text", "target", "size"),
    [
        ("MT", "kN", 9.80665),
        ("MT/m2", "kPa", 9.80665),
        ("тс", "kN", 9.80665),
        ("кгс/см²", "kPa", 98.0665),
        ("МН", "kN", 1000),
        ("мН", "kN", 1e-6),
        ("0,01 мм", "m", 1e-5),
        ("m2/yr", "m²/s", 1 / 31557600),
    ],
)
def test_units_by_their_definitions(text, target, size):
    assert units.factor(text, target) == pytest.approx(size)


@pytest.mark.parametrize("header", ["p (t/ft2)", "Pressure [T/sq.ft]", "Stress t/ft²"])
def test_a_t_over_feet_is_not_taken_for_a_tonne(write, header):
    path = write("a.csv", f"{header},settlement (mm)\n" + lines())
    with pytest.raises(groundfit.InputError, match="short or long tons"):
        k_plate(path, plate_diameter="300 mm")
