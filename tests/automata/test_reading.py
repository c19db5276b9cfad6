"""HOA files and never claims, as their formats allow them to be written."""

import copy
import random

import pytest
import spot

from specrev import InputError, parse_map, parse_mission, revise
from specrev.automata import server
from specrev.automata.hoa import hoa_text
from specrev.automata.reader import read_automaton
from specrev.text.source import Source
from tests.automata import written
from tests.helpers import seeds
from tests.reference import World

FORMATS = {
    "hoa": (written.random_hoa, written.HOA_NAMES),
    "never": (written.random_claim, written.CLAIM_NAMES),
}
HEADER = 'HOA: v1\nStart: 0\nStart: 1\nAP: 1 "a"\nAcceptance: 1 Inf(0)\n--BODY--\n'


def read(text):
    """With Spot in this process, which is quicker."""
    return read_automaton(Source(text, "spec"), server)


def as_reference(ours, names):
    def holds(term, letter):
        return all(letter >> names.index(one.name) & 1 == one.positive for one in term)

    def guard(edge):
        return {x for x in written.LETTERS if any(holds(term, x) for term in edge.terms)}

    found = written.Automaton(random.Random(0))
    found.starts = [ours.initial]
    found.edges = [
        [(guard(edge), edge.target, {0} if edge.marks else set()) for edge in edges]
        for edges in ours.edges
    ]
    return found


def is_equivalent(text, formula):
    return spot.are_equivalent(spot.automaton(hoa_text(read(text)[0])), spot.formula(formula))


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("seed", seeds(10))
def test_every_spelling_reads_as_the_same_language(seed, kind):
    rng, (make, pool) = random.Random(seed), FORMATS[kind]
    for _ in range(12):
        names = rng.sample(pool, 3)
        automaton, text = make(rng, names)
        ours = as_reference(read(text)[0], names)
        for _ in range(12):
            word = rng.choices(written.LETTERS, k=rng.randint(1, 4))
            loop = rng.randrange(len(word))
            assert ours.accepts(word, loop) == automaton.accepts(word, loop), (text, word, loop)


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("seed", seeds(6))
def test_verdicts_agree_with_an_independent_emptiness_check(seed, kind, write):
    rng = random.Random(seed)
    for _ in range(5):
        automaton, text = FORMATS[kind][0](rng, written.PLAIN)
        world = World(rng, rng.randint(1, 4))
        letter = {
            place: sum(1 << written.PLAIN.index(atom) for atom in labels)
            for place, labels in world.labels.items()
        }
        holds = automaton.accepts_a_walk(world.starts, world.roads, letter)
        could = automaton.accepts_a_walk(world.starts, world.roads, letter, guarded=False)
        given = f'automaton "{write("spec", text)}"\n'
        for prices, otherwise in (("", "revised"), ("prefer * = hard", "impossible")):
            result = revise(parse_mission(given + prices), parse_map(world.text()))
            expected = "satisfiable" if holds else otherwise if could else "impossible"
            assert result.status == expected, text
        if holds:
            word = [letter[place] for place in (*result.plan.prefix, *result.plan.loop)]
            assert automaton.accepts(word, len(result.plan.prefix))


@pytest.mark.parametrize("seed", seeds(10))
def test_alternating_starts(seed):
    """Universal branching at the start alone: all of some group of states must accept."""
    rng = random.Random(seed)
    automaton = written.Automaton(rng, written.CO_BUCHI)
    states = range(len(automaton.edges))
    for state, edges in enumerate(automaton.edges):  # very weak, so that Spot converts it
        edges[:] = [(guard, max(state, target), marks) for guard, target, marks in edges]
    groups = [rng.sample(states, rng.randint(1, len(states))) for _ in range(rng.randint(1, 3))]
    automaton.starts = ["&".join(map(str, group)) for group in groups]
    text = automaton.hoa(rng, written.PLAIN).replace("no-univ-branch", "")
    ours, part = as_reference(read(text)[0], written.PLAIN), copy.copy(automaton)
    for _ in range(20):
        word, accepted = rng.choices(written.LETTERS, k=3), set()
        for state in states:
            part.starts = [state]
            accepted |= {state} if part.accepts(word, 1) else set()
        assert ours.accepts(word, 1) == any(accepted.issuperset(group) for group in groups), text


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        (HEADER + "State: 0 State: 1 [!0] 2 State: 2 {0} [t] 2 --END--", "!a"),
        (HEADER + "State: 1 State: 0 [!0] 2 State: 2 {0} [t] 2 --END--", "!a"),
        ("HOA: v1 Acceptance: 0 t --BODY-- State: 0 [t] 0 --END--", "false"),
        ("HOA: v1 States: 0 Acceptance: 0 t --BODY-- --END--", "false"),
        ("HOA: v1 Start: 0 AP: 1 “a” Acceptance: 0 t --BODY-- State: 0 [0] 0 --END--", "G a"),
        ("never { accept_init : if :: (!b) -> goto accept_init fi; }", "G !b"),
        ("never { do :: true :: a && !b -> break od }", "F(a & !b)"),
        ("never { a; accept: do :: b od }", "a & XG b"),
        ("never { T0: do :: a -> goto accept :: else od; accept: skip }", "F a"),
        ("never { T0_init: false; }", "false"),
        ("never { T0: if :: atomic { (a) -> assert(!(a)) } fi; }", "a"),
        ('never { accept: do :: ("x y" -> (a <-> b)) od }', 'G("x y" -> (a <-> b))'),
        ('# 1 "spec.pml"\nnever { accept: do :: a od }', "G a"),
    ],
)
def test_readings(text, formula):
    assert is_equivalent(text, formula)


def test_a_start_that_is_never_entered_stands_for_all_of_them():
    automaton, _ = read(HEADER + "State: 0 [0] 1 State: 1 {0} [!0] 1 --END--")
    assert (automaton.initial, set(automaton.guards())) == (0, {(0, 1), (1, 1)})


@pytest.mark.parametrize("options", ["", "6", "c"])
@pytest.mark.parametrize("formula", ["GF a & GF b", "a U (b & X c)", "G(a -> F b)", "0", "1"])
def test_a_claims_states_are_numbered_as_spot_numbers_them(formula, options):
    text = spot.translate(formula, "Buchi", "state-based").to_str("spin", options)
    theirs = {(edge.src, edge.dst) for edge in spot.automaton(text).edges() if edge.cond.id()}
    assert set(read(text)[0].guards()) == theirs
    assert is_equivalent(text, formula)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("never { T0: if\n:: a -> goto accept_s1 fi; accept_S1: skip }", 2, "mean `accept_S1`"),
        ("never { T0: if\n:: a -> goto accept_all fi }", 2, "no label `accept_all`"),
        ("never { T0: a;\nT0: b }", 2, "twice"),
        ("never { T0: if\n:: (x == 3) -> goto T0 fi }", 2, "no Boolean formula"),
        ("never { T0: if\n:: a -> b fi }", 2, "expected `goto`"),
        ("never { T0: do\n:: a -> assert(b) od }", 2, "does not deny"),
        ("never { T0: do :: a\nfi }", 2, "`::` or `od`"),
        ("never { T0: do :: a od\n/* }", 2, "never closed"),
        ("never { T0: do\n:: a", 2, "end of the file"),
        ("never { skip }\nnever { skip }", 2, "several automata"),
        ("#define p (a && b)\nnever { p }", 1, "Macros"),
        (HEADER + "State: 0 [t] 0 --ABORT--", 7, "writer gave up"),
        ("HOA: v1 --ABORT--\n" + HEADER + "State: 0 State: 1 --END--", 1, "writer gave up"),
        (HEADER + "/* /* */ State: 0 --END--", 7, "never closed"),
        (HEADER + "State: 0 [t] 0 --END--", 3, "state 1"),
        (HEADER + "/* /*\n*/ */ State: 0 [5] 0 State: 1 --END--", 8, "AP number"),
    ],
)
def test_errors_have_a_place_and_a_cause(text, line, words):
    with pytest.raises(InputError) as caught:
        read(text)
    assert caught.value.problems[0].location.line == line
    assert words in str(caught.value)


def test_a_parse_error_is_bad_input_whatever_spot_raises(monkeypatch):
    def parse(*_):
        raise RuntimeError("\ninput:7.2-3: syntax error")

    monkeypatch.setattr(spot.automaton_stream_parser, "parse", parse)
    with pytest.raises(InputError, match="spec:7:2: the automaton cannot be read: syntax error"):
        read(HEADER + "State: 0")


def test_other_peoples_automata(shared):
    for path in (shared / "data/automata").iterdir():
        theirs = spot.remove_alternation(spot.automaton(str(path)))
        assert spot.are_equivalent(spot.automaton(hoa_text(read(path.read_text())[0])), theirs)
