"""Reading missions."""

import random
from fractions import Fraction

import pytest
import spot

from specrev import InputError, parse_map, parse_mission
from specrev.ltl.evaluate import Lasso
from specrev.ltl.formula import Literal, conjunction
from specrev.ltl.normal import conjuncts
from specrev.ltl.printing import mission_text, spot_text
from specrev.mission.binding import bind
from specrev.mission.model import HARD
from tests.helpers import lines, seeds, solve
from tests.reference import ATOMS, random_formula, text

ROADS = 'start a; a -> b -> c -> d -> Goal -> Fire -> "F" -> 0 -> 1 -> hard -> start -> "x y" -> a'
SPELLINGS = {
    "->": ["->", "=>", "→", "⇒"],
    "<->": ["<->", "<=>", "↔", "⇔"],
    "|": ["|", "||", "\\/", "∨"],
    "&": ["&", "&&", "/\\", "∧"],
    "xor": ["xor", "^"],
    "R": ["R", "V"],
    "F": ["F", "<>", "◇"],
    "G": ["G", "[]", "□"],
    "X": ["X", "○"],
    "!": ["!", "~", "¬"],
    "true": ["true", "1", "TRUE"],
    "false": ["false", "0", "False"],
}


def bound(mission, roads=ROADS):
    return bind(parse_mission(lines(mission)), parse_map(lines(roads)))


def reading(mission, roads=ROADS):
    return spot_text(conjunction([clause.formula for clause in bound(mission, roads).clauses]))


def carelessly(rng, formula):
    """In any spelling, with parentheses left out at random."""
    op, *args = formula
    sign = rng.choice(SPELLINGS.get(op, [op]))
    parts = [carelessly(rng, arg) for arg in args]
    parts = [f"({part})" if rng.random() < 0.3 else part for part in parts]
    if len(parts) == 2:
        return f"{parts[0]} {sign} {parts[1]}"
    glued = op in "FGX" and parts and parts[0][0] in "FGXabc(" and rng.random() < 0.5
    return sign + "".join(part if glued else f" {part}" for part in parts)


def in_prefix(formula):
    op, *args = formula
    return " ".join([{"->": "i", "<->": "e"}.get(op, op), *map(in_prefix, args)])


@pytest.mark.parametrize("seed", seeds(30))
def test_a_formula_is_read_as_spot_reads_it(seed):
    rng = random.Random(seed)
    for _ in range(10):
        formula = random_formula(rng, 3)
        written = carelessly(rng, formula)
        assert spot.are_equivalent(reading(written), written), written
        assert spot.are_equivalent(reading(in_prefix(formula)), text(formula))
        (clause,) = bound(f"k: {written}").clauses
        assert spot.are_equivalent(reading(mission_text(clause.formula)), written)
        assert spot.are_equivalent(spot_text(conjunction(list(conjuncts(clause.normal)))), written)


@pytest.mark.parametrize("seed", seeds(30))
def test_the_evaluator_agrees_with_spot(seed):
    rng = random.Random(seed)
    for _ in range(10):
        formula, length = text(random_formula(rng, 3)), rng.randint(1, 7)
        truth = {atom: rng.getrandbits(length) for atom in ATOMS}
        lasso = Lasso(length, rng.randrange(length), truth.get)
        letters = [" & ".join("!" * (~truth[a] >> i & 1) + a for a in ATOMS) for i in range(length)]
        loop = f"cycle{{{'; '.join(letters[lasso.loop_start :])}}}"
        word = spot.parse_word("; ".join([*letters[: lasso.loop_start], loop])).as_automaton()
        (clause,) = bound(f"k: {formula}").clauses
        expected = word.intersects(spot.translate(formula, "low", "any"))
        assert lasso.meets(clause.formula) == lasso.meets(clause.normal) == expected


@pytest.mark.parametrize(
    ("mission", "meaning"),
    [
        ("F Goal & G !Fire", 'F "Goal" & G !"Fire"'),
        ("GFa", "GF a"),
        ("FGoal", 'F "Goal"'),
        ('F "F"', 'F "F"'),
        ('F "Fa"', 'F "Fa"'),
        ('F "x y" & F "0"', 'F "x y" & F "0"'),
        ("let Fa = b; Fa", "b"),
        ("GFx; let x = y | c; let y = b", "GF(b | c)"),
        ("F hard & F start", "F hard & F start"),
        ("let U prefer", "let U prefer"),
        ("prefer => automaton", "prefer -> automaton"),
        ("LET x = a; HARD k: x; Prefer x = HARD", "a"),
        ("[]<>a /\\ (false V !b)", "GF a & G !b"),
        ("F a &; F b", "F a & F b"),
        ("G(a ->  # why; ; F b)", "G(a -> F b)"),
        ("k:; a U; b", "a U b"),
        ("F a; | F b; && c", "F a | (F b & c)"),
        ("F a; | b c", "F a & (b | c)"),
        ("& F a G i b X c", "F a & G(b -> X c)"),
        ("F 62_on_the_park", 'F "62_on_the_park"'),
        ("U ! stuart_st_@_tremont_st a", '!"stuart_st_@_tremont_st" U a'),
        ("F i & F e", "F i & F e"),
        ("F[2:] a & GF[1..2] b", "XXF a & G(X b | XX b)"),
        ('F "a\\"b" # "', 'F "a\\"b"'),
        ("GF(a & F(b & F c))", "GF a & GF b & GF c"),
    ],
)
def test_readings(mission, meaning):
    assert spot.are_equivalent(reading(mission), meaning)


def test_wide_bounds_are_printed_so_that_spot_reads_them():
    assert reading("F[300:600] a") == "F[250:250] F[50:250] F[0:100] a"
    assert spot.formula(reading("X[300] a")) == spot.formula("X" * 300 + "a")


def test_clause_names():
    mission = parse_mission("\nF a & (F b & F c)\nboth: F a & F b\nhard: F d\nHard my_rule: a")
    assert [(clause.name, clause.hard) for clause in mission.clauses] == [
        *((f"line 2.{i}", False) for i in (1, 2, 3)),
        ("both", False),
        ("line 4", True),
        ("my_rule", True),
    ]


@pytest.mark.parametrize(
    ("preferences", "expected"),
    [
        ("", (1, 1, 1)),
        ("prefer a = 3", (3, 3, 1)),
        ("prefer !a = 10; prefer a = 3; prefer a = 3.0", (3, 10, 1)),
        ("prefer * = 0; prefer a = hard", (HARD, HARD, 0)),
        ("prefer x = 5; prefer !a = 0.1", (5, Fraction(1, 10), 5)),
        ("prefer x = 5; prefer a = 2", (2, 2, 5)),
        ("prefer !x = 5", (1, 5, 1)),
        ("let y = x | c; G y; prefer y = 7; prefer x = 5", (5, 5, 5)),
        ("prefer A = 1/3", (Fraction(1, 3), Fraction(1, 3), 1)),
    ],
)
def test_preferences(preferences, expected):
    prices = bound(f"let x = a | b; F x; {preferences}").prices
    asked = Literal("a", True), Literal("a", False), Literal("b", True)
    assert tuple(map(prices.of_literal, asked)) == expected


def test_clause_preferences():
    mission = 'k: a; b; c; d; prefer clause k, line 2 = 4; prefer clause "line 3" = hard'
    found = bound(mission + "; prefer clause * = 2")
    assert [found.prices.of_clause(c.name) for c in found.clauses] == [4, 4, HARD, 2]
    assert [clause.hard for clause in found.clauses] == [False, False, True, False]


@pytest.mark.parametrize(
    ("mission", "warning"),
    [
        ("[](a -> b && c)", "read as `G(a -> (b & c))`"),
        ("a || b && c", "ltl2ba"),
        ("<>(a U b U c)", "ltl2ba"),
        ("[](a -> b -> c)", "ltl2ba"),
        ("[](a && b -> c)", None),
        ("[](a -> b || c)", None),
        ("[](a -> (b && c))", None),
        ("G(a -> b & c)", None),
        ("F 1 & G !0", 'write "1"'),
        ("F goal", "`goal` is read as `Goal`"),
        ("F Gaol", "Did you mean `Goal`?"),
        ("F a; prefer zz = 2", "no use of `zz`"),
        ("k: F a; prefer k = 2", "Did you mean `prefer clause k`?"),
        ("visit: F a; prefer clause vist = 2", "Did you mean `visit`?"),
    ],
)
def test_warnings(mission, warning):
    warnings = solve(mission, ROADS).input_warnings
    assert any(warning in found for found in warnings) if warning else not warnings


@pytest.mark.parametrize(
    ("mission", "place", "words"),
    [
        ("a <> b", (1, 3), "expected a binary operator"),
        ("F a &", (1, 6), "end of the line"),
        ("", (1, 1), "empty"),
        ("# only this; prefer a = 1", (1, 1), "no clause"),
        ("& F a", (1, 6), "expected a formula"),
        ("F a; G(a -> (F b); k: F c", (2, 2), "never closed"),
        ("F a)", (1, 4), "closes nothing"),
        ("\\Box \\Diamond a", (1, 1), "LaTeX"),
        ("F \\text{a}", (1, 3), "LaTeX"),
        ("AG(a -> EF b)", (1, 1), "CTL"),
        ("E[a U b]", (1, 1), "CTL"),
        ("G(a -> O b)", (1, 8), "past-time"),
        ("a S b", (1, 3), "past-time"),
        ("always (a)", (1, 1), "not an operator"),
        ("G(x > 3)", (1, 5), "comparisons"),
        ("ltl p { [] a }", (1, 1), "model checker"),
        ("```ltl", (1, 1), "code fence"),
        ("// note", (1, 1), "comment"),
        ("F a;F b", (1, 4), "one clause to a line"),
        ("hard G !a", (1, 1), "colon"),
        ('F "a', (1, 3), "never closed"),
        ("F a & F", (1, 8), 'written "F"'),
        ("F[3] a", (1, 2), "range"),
        ("F[3:1] a", (1, 2), "empty"),
        ("k: a; k: b", (2, 1), "already has a clause"),
        ("let x = y; let y = F x; x", (2, 11), "x -> y -> x"),
        ("let x = a; let x = b; x", (2, 5), "already defined"),
        ("F a; prefer a = 2,5", (2, 12), "ambiguous"),
        ("F a; prefer a = -1", (2, 12), "0 or more"),
        ("F a; prefer a = inf", (2, 12), "finite"),
        ("F a; prefer a = nan", (2, 12), "finite"),
        ("F a; prefer a = 1; prefer a = 2", (3, 8), "already has the preference 1"),
        ("let x = a; let y = a; x & y; prefer x = 1; prefer y = 2", (5, 8), "already has"),
        ("let x = F a; x; prefer x = 2", (3, 8), "temporal"),
        ("F a; prefer a on 0 -> 1 = 2", (2, 8), "needs an automaton"),
        ("start s; s -> t", (1, 1), "looks like a road file"),
    ],
)
def test_errors_have_a_place_and_a_cause(mission, place, words):
    with pytest.raises(InputError) as caught:
        parse_mission(lines(mission))
    (problem,) = caught.value.problems
    assert (problem.location.line, problem.location.column) == place
    assert words in str(problem)
    assert problem.hint


@pytest.mark.parametrize("mission", ["G !Fire;", "G !a,b", "G !a//no", "F 'a'", "F a+b", "F a."])
def test_stray_punctuation_does_not_switch_a_clause_off(mission):
    with pytest.raises(InputError, match="punctuation"):
        bound(mission)


def test_errors_of_one_file_come_together():
    with pytest.raises(InputError) as caught:
        parse_mission(lines("a b; F a; j: G(a; k: AG b; prefer a = x"))
    assert [problem.location.line for problem in caught.value.problems] == [1, 3, 4, 5]
