"""Formulas whose names look like operators, keywords or formulas."""

import csv
import itertools
import random
import re

import pytest
import spot

from specrev import InputError, parse_map, parse_mission
from specrev.ltl.formula import Op
from specrev.ltl.printing import spot_text
from specrev.mission.binding import bind
from tests.helpers import lines, seeds, solve
from tests.mission.test_language import SPELLINGS
from tests.reference import ATOMS, UNARY, random_formula

LOOKALIKES = (
    *("east", "inn", "Ward", "Room", "U2", "Vault", "Mall", "xor_gate", "Fire", "Gate", "Xray"),
    *("trueish", "false_alarm", "10", "0a", "allow", "for", "deadline", "every", "hard", "let"),
    *("prefer", "clause", "automaton", "WX", "N", "é"),
)
PREFIX = {"->": "i", "<->": "e"}
BINARY_WORDS = ("U", "W", "R", "M", "V", "i", "e", "xor")
BOUNDED = ("F[<=2]", "F[<=0.5]", "GF[every 3]")


def on_map(mission, names):
    places = " -> ".join(f'"{name}"' for name in ["here", *names])
    return bind(parse_mission(mission), parse_map(f"start here\n{places} -> here"))


def tree(node):
    """As tests.reference writes a formula."""
    args = [tree(arg) for arg in node.args]
    sign = node.name if node.op is Op.ATOM else node.op.value
    if node.deadline and node.deadline.every:
        return f"F[every {node.deadline.bound}]", *args
    if node.deadline:
        sign += f"[<={float(node.deadline.bound):g}]"
    elif node.bounds:
        sign += f"[{node.bounds[0]}]" if sign == "X" else "[{}:{}]".format(*node.bounds)
    return (sign, *args) if args else (sign, "name") if node.op is Op.ATOM else (sign,)


def expected(formula, names):
    """With its names, and each run of `&` or `|` as one node."""
    op, *args = formula
    if op in names:
        return names[op], "name"
    parts = [expected(arg, names) for arg in args]
    if op in ("&", "|"):
        parts = [x for part in parts for x in (part[1:] if part[0] == op else [part])]
    return ("G", (op[1:], *parts)) if op.startswith("GF") else (op, *parts)


def sign_of(rng, op):
    if "[" not in op:
        return rng.choice(SPELLINGS.get(op, [op]))
    letters, bound = op.split("[")
    bound = bound.replace(":", rng.choice((":", "..", ", ")))
    bound = bound.replace("<=", rng.choice(("<=", "≤", " <= ")))
    return " ".join(rng.choice(SPELLINGS[letter]) for letter in letters) + "[" + bound


def written(rng, formula, names, prefix):
    op, *args = formula
    if op in names:
        return f'"{names[op]}"' if rng.random() < 0.15 else names[op]
    sign = PREFIX[op] if prefix and op in PREFIX and rng.random() < 0.7 else sign_of(rng, op)
    parts = [written(rng, arg, names, prefix) for arg in args]
    if prefix or len(parts) < 2:
        return " ".join([sign, *parts])
    return f"({parts[0]} {sign} {parts[1]})"


@pytest.mark.parametrize("prefix", [False, True])
@pytest.mark.parametrize("seed", seeds(8))
def test_a_formula_reads_back_in_every_spelling(seed, prefix):
    rng = random.Random(seed)
    for _ in range(15):
        pool = LOOKALIKES if prefix else LOOKALIKES + BINARY_WORDS
        names = dict(zip(ATOMS, rng.sample(pool, 3), strict=True))
        formulas = [random_formula(rng, 3, UNARY) for _ in range(2)]
        formulas.append(("&", formulas[0], (rng.choice(BOUNDED), ("|", ("a",), ("!", ("b",))))))
        texts = [written(rng, formula, names, prefix) for formula in formulas]
        mission = "\n".join(f"k{number}: {text}" for number, text in enumerate(texts))
        found = [tree(clause.formula) for clause in on_map(mission, names.values()).clauses]
        assert found == [expected(formula, names) for formula in formulas], mission


def wholes(words, names):
    """Every prefix formula that these words make, by trying each as an operator and as a name."""

    def parse(at):
        word = words[at] if at < len(words) else None
        if word in names:
            yield (word,), at + 1
        if word in ("F", "G", "X", "!"):
            yield from (((word, arg), end) for arg, end in parse(at + 1))
        if word in (*BINARY_WORDS, "&", "|"):
            sign = {"i": "->", "e": "<->", "V": "R"}.get(word, word)
            for left, middle in parse(at + 1):
                yield from (((sign, left, right), end) for right, end in parse(middle))

    return [formula for formula, end in parse(0) if end == len(words)]


def named(formula):
    op, *args = formula
    return (op, *map(named, args)) if args else (f"the {op}",)


@pytest.mark.parametrize("seed", seeds(10))
def test_an_operator_word_is_a_name_where_that_is_the_only_reading(seed):
    rng = random.Random(seed)
    for _ in range(20):
        names = dict(zip(ATOMS, ["B", *rng.sample([*BINARY_WORDS, "X"], 2)], strict=True))

        def words_of(formula, names=names):
            op, *args = formula
            word = names.get(op) or PREFIX.get(op) or ("B" if op in ("true", "false") else op)
            return [word, *itertools.chain(*map(words_of, args))]

        words = words_of(("&", random_formula(rng, 3, "FG!X"), random_formula(rng, 1, "FG!")))
        found, mission = wholes(words, names.values()), "k: " + " ".join(words)
        if len(found) > 1:
            with pytest.raises(InputError, match="several readings"):
                on_map(mission, names.values())
        else:
            (clause,) = on_map(mission, names.values()).clauses
            meanings = {f"the {name}": name for name in names.values()}
            assert tree(clause.formula) == expected(named(found[0]), meanings), mission


@pytest.mark.parametrize(
    ("mission", "meaning"),
    [
        ("G i a F east", "G(a -> F east)"),
        ("F & R F B", 'F("R" & F "B")'),
        ("F(R & F B) & (!M U R)", 'F("R" & F "B") & (!"M" U "R")'),
        ("& U ! R B F B", '(!"R" U "B") & F "B"'),
        ("G i R F B; e R M", 'G("R" -> F "B") & ("R" <-> "M")'),
        ("G i U a", "(G i) U a"),
        ("U R M", '"R" U "M"'),
        ("F & B F X", 'F("B" & F "X")'),
        ("F R; F M; & F a G ! R; F B", 'F "R" & F "M" & F a & G !"R" & F "B"'),
        ("F a; & F R F B", 'F a & F "R" & F "B"'),
        ("a R; B", 'a R "B"'),
        ("& a U; B a", 'a & ("B" U a)'),
        ("let x = | R M; hard: G ! x", 'G !("R" | "M")'),
        ("F R; allow a for R; F B", 'F "R" & F "B"'),
        ("F & V F B", 'F("V" & F "B")'),
        ('F "R&D" & F "G Street" & "a b"', 'F "R&D" & F "G Street" & "a b"'),
        ('"F a"', '"F a"'),
        ("GFtrue & !XFalse", "true"),
    ],
)
def test_readings(mission, meaning):
    clauses = on_map(lines(mission), ["a", "east", "R", "M", "B", "X", "F a"]).clauses
    assert spot.are_equivalent(" & ".join(f"({spot_text(c.formula)})" for c in clauses), meaning)


@pytest.mark.parametrize(
    ("mission", "words"),
    [
        ("& R R a b", '`& R "R" a b` or `& "R" R a b`'),
        ("F X", 'written "X"'),
        ("G(a -> U)", 'written "U"'),
        (
            'hard_task: "([]<> a) && ([]<> b)"',
            "without the quotes: hard_task: ([]<> a) && ([]<> b)",
        ),
        ('"F nowhere"  # why', "without the quotes: F nowhere  # why"),
        ("“& F a G i b X a”", "without the quotes: & F a G i b X a"),
        ('"F & R F b"', "without the quotes: F & R F b"),
        ('let x = "a | b"; F x', "without the quotes: let x = a | b"),
        ('hard: G !"a | b"', "without the quotes: hard: G !(a | b)"),
        ('"F a" & "a U b"', 'without the quotes: (F a) & "a U b"'),
        ('"GFa"', "without the quotes: GFa"),
        ('"[]<> a &&"', "without the quotes"),
        ('"F \\"x y\\""', 'without the quotes: F "x y"'),
        ("task: '[]<> a'", "A formula takes no quotes"),
        *((text, "finite-trace") for text in ("X[!] a", "G(a -> WX b)", "GX[!]a", "G i a WX b")),
        *((text, "finite-trace") for text in ("WX(a)", "a & WX !b", "N a")),
    ],
)
def test_errors(mission, words):
    with pytest.raises(InputError, match=re.escape(words)):
        on_map(lines(mission), ["a", "b", "R"])


def test_a_line_that_ends_in_a_place_called_x_gets_a_warning():
    (warning,) = on_map("F X\nF a", ["a", "X"]).warnings
    assert 'write "X"' in warning


def test_a_revised_mission_with_a_room_called_r_reads_back():
    result = solve("F R & G !R & F B; prefer R = 3; prefer !R = 1", "start s; s <-> R <-> B")
    assert [item.literal for item in result.revision] == ['!"R"']
    assert solve(result.revised_mission, "start s; s <-> R <-> B").status == "satisfiable"


@pytest.mark.parametrize(
    "names", [("east", "inn", "Ward", "U2", "Mall"), "RBYCD", "BRYCD", "RMBYC"]
)
def test_lang2ltls_shapes(shared, names):
    def renamed(text, form):
        return re.sub(r"p(\d)", lambda match: form.format(names[int(match[1]) - 1]), text)

    with (shared / "data/missions/lang2ltl_shapes.tsv").open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            meant = on_map("k: " + renamed(row["infix"], '"{}"'), names).clauses[0]
            for notation in ("infix", "prefix"):
                (clause,) = on_map("k: " + renamed(row[notation], "{}"), names).clauses
                assert tree(clause.formula) == tree(meant.formula)
