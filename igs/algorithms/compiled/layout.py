"""Where `launch` puts each number, and a kernel finds it.

A kernel's entry takes `numbers` (the settings), `data` (the problems, a row each), `results` (a row each) and an arena.
"""

# numbers: these, then σ²_η, Re σ̃² and Im σ̃² (K×K each), then the starts (3K each)
COUNT, USERS, TRACE_LENGTH, TOLERANCE, MAX_ITERATIONS, MAX_INNER_ITERATIONS = range(6)
START_ZERO, STARTS, MAX_NODES, RATE_PROFILE, PROPER, SOLVER_STEPS, SETTINGS = range(6, 13)

# A row of data: Re h and Im h (K×K each), then the weights (K).

# A row of results: these, then the design (p, Re q, Im q), then the trace
STATUS, ITERATIONS, BOUND, DESIGN = range(4)
