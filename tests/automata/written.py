"""Random automata in every spelling of HOA and of never claims, and what they accept.

A letter is a number with a bit for each of three propositions, and a guard is a set of letters.
Nothing here calls Spot or specrev.
"""

import itertools

import networkx as nx

LETTERS = range(8)
PLAIN = ("a", "b", "c")
HOA_NAMES = (*PLAIN, "t", "F", "Fire", "x y", 'q"q', "/*", "*/", "--END--", "--ABORT--", "Start: 1")
CLAIM_NAMES = (*PLAIN, "Fire", "Goal", "X", "U", "xor", "do", "goto", "skip", "never", "accept_1")

# Conditions as trees: ("Inf", 0), ("Fin", "!", 1), ("&", x, y), ("t",).
BUCHI, CO_BUCHI = ("Inf", 0), ("Fin", 0)
CONDITIONS = (
    BUCHI,
    BUCHI,
    BUCHI,
    CO_BUCHI,
    ("t",),
    ("f",),
    ("&", BUCHI, ("Inf", 1)),
    ("|", CO_BUCHI, ("Fin", 1)),
    ("|", ("&", CO_BUCHI, ("Inf", 1)), ("&", ("Fin", 2), ("Inf", 3))),  # Rabin
    ("&", ("|", CO_BUCHI, ("Inf", 1)), ("|", ("Fin", 2), ("Inf", 3))),  # Streett
    ("|", BUCHI, ("&", ("Fin", 1), ("Inf", 2))),  # parity
    ("Inf", "!", 0),
    ("&", BUCHI, ("Inf", "!", 0)),
    ("|", ("Fin", "!", 0), ("&", ("Fin", 1), ("Inf", "!", 1))),
)


def condition_text(condition):
    op, *args = condition
    if op in "&|":
        return f"({condition_text(args[0])} {op} {condition_text(args[1])})"
    return f"{op}({''.join(map(str, args))})" if args else op


def _choices(condition):
    """Its disjunctive normal form."""
    op, *args = condition
    if op == "|":
        return _choices(args[0]) + _choices(args[1])
    if op == "&":
        return [a + b for a, b in itertools.product(*map(_choices, args))]
    return [[condition]] if args else [[]] * (op == "t")


def _sets(condition):
    return max((atom[-1] + 1 for atoms in _choices(condition) for atom in atoms), default=0)


def random_guard(rng):
    return frozenset(x for x in LETTERS if rng.random() < rng.choice((0.3, 0.6, 0.9)))


def guard_text(rng, guard, names, signs):
    """As a sum of products, or the negation of one. `signs` spell and, or, true and false."""
    both, either, true, false = signs
    if len(guard) in (0, 8):
        return true if guard else false
    negated = rng.random() < 0.3
    terms = [
        both.join("!" * (~letter >> bit & 1) + names[bit] for bit in rng.sample(range(3), 3))
        for letter in LETTERS
        if (letter in guard) != negated
    ]
    text = either.join(f"({term})" if rng.random() < 0.3 else term for term in terms)
    return f"!({text})" if negated else text


class Automaton:
    """`edges[state]` lists (guard, target, marks)."""

    def __init__(self, rng, condition=BUCHI, on_states=True, most_starts=1):
        self.condition, self.on_states = condition, on_states
        states = range(rng.randint(1, 4))

        def marks():
            return frozenset(m for m in range(_sets(condition)) if rng.random() < 0.5)

        self.marks = [marks() for _ in states]
        self.starts = rng.sample(states, rng.randint(1, min(most_starts, len(states))))
        self.edges = [
            [
                (random_guard(rng), rng.choice(states), self.marks[s] if on_states else marks())
                for _ in range(rng.choice((0, 1, 2, 2, 3, 3)))
            ]
            for s in states
        ]

    def accepts_a_walk(self, starts, roads, letter, guarded=True):
        """Is some endless walk accepted? Unless `guarded`, any guard that can hold does."""
        steps = [
            ((a, state), (b, target), marks)
            for (a, b), (state, edges) in itertools.product(roads, enumerate(self.edges))
            for guard, target, marks in edges
            if (letter[a] in guard if guarded else guard)
        ]
        graph = nx.DiGraph([step[:2] for step in steps])
        graph.add_edges_from(("root", node) for node in itertools.product(starts, self.starts))
        reached = nx.descendants(graph, "root")

        def has(atom, marks):
            return (atom[-1] in marks) != ("!" in atom)

        for atoms in _choices(self.condition):
            kept = [
                (a, b, marks)
                for a, b, marks in steps
                if a in reached and not any(x[0] == "Fin" and has(x, marks) for x in atoms)
            ]
            for part in nx.strongly_connected_components(nx.DiGraph([s[:2] for s in kept])):
                inside = [marks for a, b, marks in kept if a in part and b in part]
                if inside and all(any(has(x, m) for m in inside) for x in atoms if x[0] == "Inf"):
                    return True
        return False

    def accepts(self, word, loop):
        after = [*range(1, len(word)), loop]
        return self.accepts_a_walk([0], list(enumerate(after)), word)

    def hoa(self, rng, names):
        quoted = ['"' + name.replace('"', '\\"') + '"' for name in names]
        aliased = rng.random() < 0.4
        atoms = ["@x", "@Start", "@t-1"] if aliased else ["0", "1", "2"]
        items = [
            ["AP:", "3", *quoted, *(f"Alias: {a} {n}" for n, a in enumerate(atoms) if aliased)],
            ["Acceptance:", str(_sets(self.condition)), condition_text(self.condition)],
            *(
                ["Start:", str(start)]
                for start in [*self.starts, self.starts[0]][rng.randrange(2) :]
            ),
        ]
        extras = [
            ["States:", str(len(self.edges))],
            ["name:", '"Start: 3 /* “x” --ABORT--"'],
            ["properties:", "no-univ-branch", "state-acc" if self.on_states else "trans-acc"],
            ["my-Start:", "2", "t", "x--ABORT--"],
        ]
        items += [item for item in extras if rng.random() < 0.5]
        tokens = ["HOA:", "v1", *itertools.chain(*rng.sample(items, len(items))), "--BODY--"]
        for state in rng.sample(range(len(self.edges)), len(self.edges)):
            tokens += self._hoa_state(rng, state, atoms)
        gaps = (" ", " ", " ", "\n", "\r\n", "\t", '/* Start: 0 /* " */ --ABORT-- */', "/**/")
        return "".join(token + rng.choice(gaps) for token in [*tokens, "--END--"])

    def _hoa_state(self, rng, state, atoms):
        def label(guard):
            return ["[", guard_text(rng, guard, atoms, ("&", " | ", "t", "f")), "]"]

        def sets(marks):
            return ["{", *map(str, marks), "}"] if marks else []

        edges = self.edges[state]
        guards = [guard for guard, _, _ in edges]
        on_state = len(set(guards)) == 1 and rng.random() < 0.5
        tokens = ["State:", *(label(guards[0]) if on_state else []), str(state)]
        tokens += ['"a name"'] * rng.randrange(2) + sets(self.on_states and self.marks[state])
        implicit = guards == [{letter} for letter in LETTERS]
        for guard, target, marks in edges:
            tokens += [] if on_state or implicit else label(guard)
            tokens += [str(target), *sets(not self.on_states and marks)]
        return tokens

    def make_complete(self, rng):
        """One edge for each letter, in the order that lets HOA leave their labels out."""
        for state, marks in enumerate(self.marks):
            targets = rng.choices(range(len(self.edges)), k=8)
            self.edges[state] = [(frozenset([x]), targets[x], marks) for x in LETTERS]
        self.on_states = True

    def add_sink(self, rng):
        """A state that accepts everything, which a never claim has several ways to write."""
        self.sink = len(self.edges)
        for edges, marks in zip(self.edges, self.marks, strict=True):
            edges += [(random_guard(rng), self.sink, marks)] * (rng.random() < 0.3)
        self.edges.append([(frozenset(LETTERS), self.sink, {0})])
        self.marks.append({0})

    def never_claim(self, rng, names):
        """For a Büchi automaton with a sink. It is valid Promela where the names are."""
        others = [state for state in range(self.sink) if state != self.starts[0]]
        order = [self.starts[0], *rng.sample(others, len(others)), self.sink]
        labels = {s: [f"{'accept' if self.marks[s] else 'T0'}_S{s}"] for s in order}
        for state in order[:-1]:
            labels[state] += [f"also{state}"] * rng.randrange(2)
            rng.shuffle(labels[state])
        labels[self.sink] = [rng.choice(("accept_all", "accept_all", "done"))]
        tokens = [rng.choice(("never{", "never claim {", "/* G a */\nnever\n{"))]
        for state, following in itertools.pairwise(order):
            tokens += [token for label in labels[state] for token in (label, ":")]
            tokens += self._claim_state(rng, state, following, labels, names)
        tokens += [*labels[self.sink], ":", *rng.choice((["skip"], ["skip", ";"], [])), "}"]
        gaps = (" ", " ", " ", "\t", " /* goto x; :: */ ", "/**/")
        ends = ("\n", "\r\n", " // fi; /*\n", " ")
        return "".join(t + rng.choice(ends if t in (";", "{") else gaps) for t in tokens)

    def _claim_state(self, rng, state, following, labels, names):
        edges = self.edges[state]
        if not edges:
            return rng.choice((["false", ";"], ["if", "::", "(0)", "fi", ";"]))
        loops = rng.random() < 0.5
        signs = (" && ", " || ", rng.choice(("1", "true")), rng.choice(("0", "false")))
        tokens = ["do" if loops else "if"]
        for index, (guard, target, _) in enumerate(edges):
            text = f"({guard_text(rng, guard, names, signs)})"
            rest = frozenset(LETTERS).difference(*(edge[0] for edge in edges[:-1]))
            first = "else" if index == len(edges) - 1 and guard == rest else text
            ways = [[first, rng.choice(("->", ";")), "goto", rng.choice(labels[target])]]
            if target == (state if loops else following):
                ways += [[first]] * 2
            if loops and target == following:
                ways += [[first, "->", "break"]] * 2
            if target == self.sink:
                ways += [["atomic", "{", text, "->", f"assert(!{text})", "}"]] * 2
            tokens += ["::", *rng.choice(ways), *[";"] * rng.randrange(2)]
        return [*tokens, "od" if loops else "fi", ";"]


def random_hoa(rng, names):
    automaton = Automaton(rng, rng.choice(CONDITIONS), rng.random() < 0.6, most_starts=3)
    if rng.random() < 0.1:
        automaton.make_complete(rng)
    for _ in range(rng.choice((0, 0, 1, 2))):  # starts that no edge enters, some without edges
        state = rng.randrange(len(automaton.edges))
        automaton.starts.append(len(automaton.edges))
        automaton.edges.append(automaton.edges[state] * rng.randrange(2))
        automaton.marks.append(automaton.marks[state])
    return automaton, automaton.hoa(rng, names)


def random_claim(rng, names):
    automaton = Automaton(rng)
    automaton.add_sink(rng)
    for edges in automaton.edges[:-1]:
        if edges and rng.random() < 0.3:  # the last option can then be `else`
            rest = frozenset(LETTERS).difference(*(edge[0] for edge in edges[:-1]))
            edges[-1] = (rest, *edges[-1][1:])
    return automaton, automaton.never_claim(rng, names)
