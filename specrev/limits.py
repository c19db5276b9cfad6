"""The stated limits. docs/limits.md lists them for users."""

MISSION_BYTES = 2 << 20
AUTOMATON_BYTES = 32 << 20
MAP_BYTES = 128 << 20
YAML_BYTES = 32 << 20
PAST_BYTES = 16 << 20

NESTING = 300
FORMULA_NODES = 200_000  # the whole mission, with `let`, `<->` and `xor` expanded
BOUND = 1000  # n in X[n], F[m:n] and G[m:n]
DEADLINE_STEPS = 1_000_000  # n in F[0:n] over a Boolean formula, which is not counted down
TASKS = 1000  # and as many `on` statements
COUNTERS = 32
COUNT = 10**9  # a counter's limit, and any number that changes it or is compared with it
COUNTER_CLASSES = 256  # combinations of the counters' values that the comparisons tell apart
TASK_ROADS = 20_000_000  # ways for one task to follow another, or an arrival, at one place
PAST_STEPS = 200_000
INCLUDE_DEPTH = 16
YAML_NODES = 5_000_000  # with aliases expanded
DATA_NESTING = 100  # YAML, JSON and XML
PLACES = 5_000_000
PIXELS = 64_000_000  # of an occupancy grid's image, or a mask's
LENGTH = 1e15

AUTOMATON_STATES = 100_000
AUTOMATON_TERMS = 500_000
TRANSLATED_EDGES = 20_000  # of the whole mission's automaton at --level transition
AUTO_TRANSLATED_EDGES = 3_000
RELAXED_EDGES = 5_000_000  # of the product with its disabled edges
AUTO_RELAXED_EDGES = 600_000
PRODUCT_NODES = 2_000_000
SEARCH_LABELS = 3_000_000  # of one search with resources: about 2 GB
SPOT_MEMORY = 3 << 30

TIMEOUT = 300.0
