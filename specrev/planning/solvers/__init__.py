"""Back ends for a routing problem in whole numbers. They know nothing of maps or missions.

`problem` has the data, and the one test of a tour. `search` asks the back ends in turn:

- `held_karp`: exact, for few stops, or stops that come in order.
- `labels`: exact where windows and loads leave few choices, and otherwise a beam search.
- `local_search`: good tours of any size, by PyVRP.
- `cp_sat`: proofs and bounds, by OR-Tools.
- `one_tree`: a bound for tours too long for that.

A back end may leave out what it cannot express. Its bound still holds, and its tours are tested.
"""
