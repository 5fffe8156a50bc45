"""A random QAP and a random Max-Cut: python examples/solve.py"""

import numpy as np

import warpsearch

rng = np.random.default_rng(1)

flow, distance = rng.integers(0, 10, (2, 30, 30))
layout = warpsearch.solve_qap(flow, distance, time_limit=0.2)
print("cost", layout.objective, "with locations", layout.solution)

graph = np.triu(rng.random((200, 200)) < 0.05, 1)
cut = warpsearch.solve_maxcut(graph, time_limit=0.2)
print("cut", cut.objective, "of", graph.sum(), "edges")
