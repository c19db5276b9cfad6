"""The thresholds that choose between algorithms, and the work that each may do.

None of them changes what is true of an answer: only how soon it comes, and how much is proved.
A step is about a microsecond of work.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """A run's `Budget` carries one. Tests pass others, to send small inputs the large ones' way."""

    # Merging places.
    merge_above: int = 16  # places: a smaller map is searched faster than it is merged
    merge_ratio: float = 0.5  # a quotient with this many blocks for each place saves too little

    # The graph of stops.
    contract_above: int = 60  # places: a smaller map is searched whole, and so exactly
    stop_ratio: float = 0.5  # a graph with this many stops for each place saves too little
    shared_stops: int = 100  # places: up to this, one graph serves every question
    stop_product: int = 150_000  # nodes: about five seconds, or ten orders of one load each

    # Products.
    widest_for_spot: int = 8  # temporal operators: Spot's time can double with each one more
    quick_look: int = 500  # nodes: most questions are settled by then, with no greedy search
    first_look: int = 4000  # nodes: past this, a conflict is found sooner one monitor at a time
    small_product: int = 60_000  # roads times states: searched whole sooner than a job is read
    whole_product: int = 100_000  # nodes: built whatever the mission, in a few seconds
    few_states: int = 16  # with no more, a product is hardly larger than its quotient
    probe: int = 4000  # nodes explored of a product that may be huge, but seldom is
    layered_edges: int = 10_000_000  # on loops, with a copy for each set of marks
    anchor_work: int = 12_000_000  # nodes touched in the search for the best loop
    loop_marks: int = 7  # with resources, a loop is sought in every order of this many
    loop_steps: int = 3_000_000  # for that search

    # Which planners are asked.
    few_goals: int = 22  # with more, and a plan in hand, no product is worth a try
    few_errands: int = 11  # each doubles the states of a search with resources
    few_tasks: int = 8  # on a small map, the exact search is asked first
    many_tasks: int = 16  # with more, an exact search seldom ends, so any plan is sought first
    few_monitors: int = 4  # with more, routing decides sooner than their product does
    fair_choices: int = 8  # ways of meeting fairness clauses that are planned
    improving_steps: int = 8_000_000  # for each planner that may better a plan in hand
    earliest_steps: int = 1_500_000  # for the least delay by an exact search, before routing's
    lasso_places: int = 64  # up to this, the search of all lassos mostly ends within its steps
    lasso_places_tried: int = 400  # for a plan that drives on, and has no other proof
    lasso_steps: int = 150_000  # enough for the paper's example

    # Routing.
    quick_sets: int = 1 << 14  # of stops, for Held and Karp's programme: a tenth of a second
    most_sets: int = 600_000  # twelve orders: a few seconds, and 150 MB
    narrow_beam: int = 400  # labels a layer, for a first tour
    wide_beam: int = 60_000  # and for a proof
    local_search_rounds: int = 20  # for each stop
    solver_work: float = 3.0  # CP-SAT's deterministic seconds for one search: about 8 s
    regions_from: int = 70  # stops: a smaller tour is proved sooner than it is improved
    dense_up_to: int = 220  # stops: past this, CP-SAT reaches no bound within its work
    repairs: tuple[str, ...] = ("detour", "pairs", "guide")  # tried on a tour that is refused

    # Revising.
    optional_stops_from: int = 9  # goals: with fewer, hitting sets need no solver, and are quick
    core_steps: int = 20_000_000  # for a proof by cores, under --method auto
    cores_after_routing: int = 2_000_000  # where routing leaves a gap, cores seldom close it
    counting_steps: int = 60_000_000  # for a plan that counts its exceptions
    first_transition_steps: int = 400_000  # proves the paper's example
    transition_steps: int = 4_000_000  # for a proof at that level, under --method auto
    tie_steps: int = 400_000  # a tie changes no answer
