"""A Markov chain over the histories of an outbreak that agree with a line list.

A history gives each node a course: when it was infected, if at all, and the states that it then
passed through. `density` says how likely a history is, `moves` proposes others, and `sweeps` runs
the chain. The method is that of O'Neill and Roberts (1999) and Jewell et al. (2009).
"""
