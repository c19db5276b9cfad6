"""Files as editors save them read the same as clean ones, and damaged ones fail cleanly."""

import random
import re
import unicodedata

import pytest

from specrev import (
    InputError,
    SizeLimitError,
    load_map,
    load_mission,
    parse_map,
    parse_mission,
    revise,
)
from tests import samples
from tests.automata.test_automata import EXAMPLE
from tests.helpers import describe, seeds

SAVED = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last newline": str.rstrip,
    "blank lines first": lambda text: "\n\n" + text,
    "trailing blanks": lambda text: text.replace("\n", " \t\n"),
    "tabs to indent": lambda text: re.sub("(?m)^(?:  )+", lambda m: "\t" * (len(m[0]) // 2), text),
    "non-breaking spaces": lambda text: text.replace(" ", "\u00a0"),
    "curly quotes": lambda text: re.sub('"([^"]*)"', r"“\1”", text),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text),
}
PIECES = [
    *"()[]{}<>!&|\"'#:,.=*\\\n\t -0129eiFGXUé\0\x1b→",
    *(
        "->",
        "<->",
        "..",
        "let ",
        "prefer ",
        "hard ",
        "clause ",
        " on ",
        "include ",
        "null",
        "1e999",
    ),
    *("start ", "close ", "label ", "length ", "&x ", "*x", "<<: ", "? ", "!!set ", "nan", "true"),
]


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize("kind", samples.MAPS)
def test_maps(write, kind, form):
    path = write("my maps/a map", SAVED[form](samples.MAPS[kind]))
    assert describe(load_map(path)) == describe(parse_map(samples.MAPS[kind]))


@pytest.mark.parametrize("form", sorted(SAVED.keys() - {"blank lines first"}))
@pytest.mark.parametrize(
    "text", [samples.MISSION, EXAMPLE.replace('"a"', '"café"')], ids=["ltl", "hoa"]
)
def test_missions(write, text, form):
    roads = parse_map(samples.ROADS)
    clean = revise(parse_mission(text), roads)
    assert clean.status == "revised"
    assert (
        revise(load_mission(write("my mission", SAVED[form](text))), roads).to_dict()
        == clean.to_dict()
    )


def test_files_that_are_no_text(write, tmp_path):
    for path, words in [
        (write("picture", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x81"), "not a text file"),
        (write("mixed", "café".encode() + b" caf\xe9"), "another part of the file is not"),
        (tmp_path, "is a folder"),
        (tmp_path / "absent", "no such file"),
    ]:
        for load in (load_map, load_mission):
            with pytest.raises(InputError, match=words):
                load(path)


def damaged(rng, text):
    for _ in range(rng.randint(1, 4)):
        at, other = rng.randrange(len(text) + 1), rng.randrange(len(text) + 1)
        insert = rng.choice(["", rng.choice(PIECES), rng.choice(PIECES), text[other : other + 12]])
        text = text[:at] + insert + text[at + rng.choice([0, 0, 1, 3, 10]) :]
    return text[: rng.randrange(len(text) + 1)] if rng.random() < 0.1 else text


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("kind", samples.MAPS)
def test_fuzzed_maps_give_a_map_or_an_error_that_says_where(kind, seed):
    rng = random.Random(seed)
    for _ in range(100):
        text = damaged(rng, samples.MAPS[kind])
        try:
            road_map = parse_map(text, "fuzzed")
        except (InputError, SizeLimitError) as error:
            assert "fuzzed" in str(error), text
        else:
            assert (road_map.roads.weights >= 0).all(), text


@pytest.mark.parametrize("seed", seeds(4))
def test_fuzzed_missions_give_an_answer_or_a_located_error(seed):
    rng, roads = random.Random(seed), parse_map(samples.ROADS)
    claim = "never { T0: if :: (quay && !crowd) -> goto accept_T1 fi; accept_T1: skip }"
    others = ["& F quay G i crowd X[2] quay", "[](quay -> F[0:2] crowd)\n|| a W b", EXAMPLE, claim]
    for _ in range(100):
        text = damaged(rng, rng.choice([samples.MISSION] * 4 + others))
        try:
            result = revise(parse_mission(text), roads)
        except (InputError, SizeLimitError) as error:
            assert all(problem.location for problem in error.problems), text
        else:
            assert str(result).startswith(result.status.capitalize()), text
            if result.revised_mission:
                assert revise(parse_mission(result.to_mission()), roads).cost == 0, text
