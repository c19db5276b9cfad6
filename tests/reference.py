"""Random missions and maps, and answers for them that owe nothing to specrev's own code.

A formula is a tuple: ("a",), ("!", f), ("U", f, g), ("F[0:2]", f). Spot decides what holds.
"""

import itertools
import math
import random
from fractions import Fraction

import spot

ATOMS = ("a", "b", "c")
PRICES = ("0", "0.1", "0.2", "0.3", "1", "2", "3", "7.5", "hard")
UNARY = ("!", "!", "F", "F", "G", "G", "X", "X[2]", "F[0:2]", "G[1:2]", "F[1:3]")
BINARY = ("&", "&", "|", "->", "->", "U", "U", "W", "R", "M", "<->", "xor")
DUAL = {"&": "|", "|": "&", "F": "G", "G": "F", "U": "R", "R": "U", "W": "M", "M": "W", "X": "X"}


def random_formula(rng, depth, unary=UNARY):
    if depth == 0 or rng.random() < 0.12:
        return (rng.choice(("true", "false") if rng.random() < 0.03 else ATOMS),)
    if rng.random() < 0.55:
        return rng.choice(unary), random_formula(rng, depth - 1, unary)
    return rng.choice(BINARY), *(random_formula(rng, depth - 1, unary) for _ in "lr")


def text(formula):
    op, *args = formula
    if len(args) == 2:
        return f"({text(args[0])} {op} {text(args[1])})"
    return f"{op}({text(args[0])})" if args else op


def normal(formula, positive=True):
    """Literals come out as ("literal", "!a")."""
    op, *args = formula
    if op in ("true", "false"):
        return ("true" if (op == "true") == positive else "false",)
    if not args:
        return "literal", op if positive else f"!{op}"
    if op == "!":
        return normal(args[0], not positive)
    if op == "->":
        return normal(("|", ("!", args[0]), args[1]), positive)
    if op in ("<->", "xor"):
        both, neither = ("&", *args), ("&", ("!", args[0]), ("!", args[1]))
        return normal(("|", both, neither), positive == (op == "<->"))
    return (op if positive else DUAL[op[0]] + op[1:], *(normal(arg, positive) for arg in args))


def occurrences(formula):
    if formula[0] == "literal":
        return [formula[1]]
    return [literal for arg in formula[1:] for literal in occurrences(arg)]


def waived(formula, flags):
    """`flags` is an iterator that says of each literal in turn whether it becomes true."""
    if formula[0] == "literal":
        return ("true" if next(flags) else formula[1],)
    return formula[0], *(waived(arg, flags) for arg in formula[1:])


class World:
    def __init__(self, rng, size, density=0.3, labelled=0.4):
        self.places = [f"p{i}" for i in range(size)]
        self.starts = rng.sample(self.places, 1 + (size > 1 and rng.random() < 0.15))
        self.labels = {p: {a for a in ATOMS if rng.random() < labelled} for p in self.places}
        self.roads = {}
        for index, place in enumerate(self.places):
            others = self.places[max(0, index - 3) : index + 4]
            chosen = [other for other in others if rng.random() < density]
            for other in chosen + self.places[index + 1 : index + 2] or [place]:
                self.roads[place, other] = rng.choice((0, 1, 1, 1, 2, 2.5))

    def text(self):
        rows = [f"{a} -> {b} length {length}" for (a, b), length in self.roads.items()]
        rows += [f"label {atom}: {p}" for p in self.places for atom in sorted(self.labels[p])]
        return "\n".join(["start " + " ".join(self.starts), *rows])

    def letter(self, place):
        return " & ".join(atom if atom in self.labels[place] else f"!{atom}" for atom in ATOMS)

    def automaton(self):
        automaton = spot.make_twa_graph()
        for atom in ATOMS:
            automaton.register_ap(atom)
        automaton.set_init_state(automaton.new_states(len(self.places) + 1))
        number = {place: index for index, place in enumerate([None, *self.places])}
        for source, target in [*((None, start) for start in self.starts), *self.roads]:
            guard = spot.formula_to_bdd(self.letter(target), automaton.get_dict(), automaton)
            automaton.new_edge(number[source], number[target], guard)
        return automaton

    def meets(self, formulas):
        product = self.automaton()
        for formula in formulas:
            product = spot.product(product, spot.translate(formula, "low", "small"))
        return not product.is_empty()

    def is_plan(self, plan):
        walk = [*plan.prefix, *plan.loop, plan.loop[0]]
        return walk[0] in self.starts and all(r in self.roads for r in itertools.pairwise(walk))

    def plan_meets(self, plan, formula):
        prefix = "".join(f"{self.letter(place)}; " for place in plan.prefix)
        word = spot.parse_word(f"{prefix}cycle{{{'; '.join(map(self.letter, plan.loop))}}}")
        return word.as_automaton().intersects(spot.translate(formula, "low", "any"))


class Case:
    """A mission of named clauses with preferences, on a small map."""

    def __init__(self, seed, clauses=3, depth=2, size=4, unary=UNARY, **world):
        rng = self.rng = random.Random(seed)
        self.world = World(rng, rng.randint(max(1, size // 2), size), **world)
        self.clauses = {}
        for index in range(rng.randint(1, clauses)):
            formula = random_formula(rng, depth, unary)
            for op in rng.choice(("", "G", "F", "FG")):
                formula = op, formula
            self.clauses[f"k{index}"] = formula
        self.hard = {name for name in self.clauses if rng.random() < 0.12}
        self.prices = {name: rng.choice(PRICES) for name in (*ATOMS, "!a", "!b")}
        self.clause_prices = {name: rng.choice(PRICES[:-1]) for name in self.clauses}

    def mission(self):
        rows = [f"{'hard ' * (n in self.hard)}{n}: {text(f)}" for n, f in self.clauses.items()]
        rows += [f"prefer {name} = {price}" for name, price in self.prices.items()]
        rows += [f"prefer clause {name} = {price}" for name, price in self.clause_prices.items()]
        return "\n".join(rows)

    def holds(self, names):
        return self.world.meets(text(self.clauses[name]) for name in names)

    def items(self, level):
        """What can be given up, with its price."""
        soft = [name for name in self.clauses if name not in self.hard]
        if level == "clause":
            return {name: Fraction(self.clause_prices[name]) for name in soft}
        prices = {
            (name, index): self.prices.get(literal) or self.prices[literal[-1]]
            for name in soft
            for index, literal in enumerate(occurrences(normal(self.clauses[name])))
        }
        return {item: Fraction(price) for item, price in prices.items() if price != "hard"}

    def works(self, given_up):
        return self.world.meets(
            text(waived(normal(f), ((name, i) in given_up for i in itertools.count())))
            for name, f in self.clauses.items()
            if name not in given_up
        )


def minimal_sets(items, works):
    found = []
    for size in range(len(items) + 1):
        for chosen in map(set, itertools.combinations(items, size)):
            if not any(earlier <= chosen for earlier in found) and works(chosen):
                found.append(chosen)
    return found


def rank(prices, objective):
    """The cost, then the sum."""
    prices = [1] * len(prices) if objective == "count" else [Fraction(str(p)) for p in prices]
    return max(prices, default=0) if objective == "max" else sum(prices), sum(prices)


class RandomAutomaton:
    """Guards are single conjunctions, as in the paper, with a preference for each label."""

    def __init__(self, rng):
        self.size = rng.randint(1, 3)
        self.accepting = set(rng.sample(range(self.size), rng.randint(1, self.size)))
        self.guards = {
            pair: [rng.choice((atom, f"!{atom}")) for atom in rng.sample(ATOMS, rng.randint(1, 2))]
            for pair in itertools.product(range(self.size), repeat=2)
            if rng.random() < 0.55
        }
        self.prices = {
            (literal, *pair): rng.choice(PRICES)
            for pair, guard in self.guards.items()
            for literal in guard
        }

    def hoa(self, given_up=()):
        rows = ["HOA: v1", f"States: {self.size}", "Start: 0", 'AP: 3 "a" "b" "c"']
        rows += ["Acceptance: 1 Inf(0)", "--BODY--"]
        for state in range(self.size):
            rows.append(f"State: {state}" + " {0}" * (state in self.accepting))
            for (source, target), guard in self.guards.items():
                kept = [x for x in guard if (x, source, target) not in given_up]
                label = "&".join(x[:-1] + str(ATOMS.index(x[-1])) for x in kept) or "t"
                rows += [f"[{label}] {target}"] * (source == state)
        return "\n".join([*rows, "--END--", ""])

    def preferences(self):
        return "\n".join(f"prefer {x} on {a} -> {b} = {p}" for (x, a, b), p in self.prices.items())

    def items(self):
        return {label: Fraction(price) for label, price in self.prices.items() if price != "hard"}


def shortest_lasso(world, goals):
    """The least prefix plus loop whose loop visits each goal label, by trying every order."""
    distance = dict.fromkeys(itertools.product(world.places, repeat=2), math.inf) | world.roads
    for via, a, b in itertools.product(world.places, repeat=3):
        distance[a, b] = min(distance[a, b], distance[a, via] + distance[via, b])
    best = math.inf
    choices = [[p for p in world.places if goal in world.labels[p]] for goal in goals]
    for entry, stops in itertools.product(world.places, itertools.product(*choices)):
        prefix = min(0 if start == entry else distance[start, entry] for start in world.starts)
        for order in itertools.permutations(set(stops) - {entry}):
            loop = sum(distance[leg] for leg in itertools.pairwise([entry, *order, entry]))
            best = min(best, prefix + loop)
    return best
