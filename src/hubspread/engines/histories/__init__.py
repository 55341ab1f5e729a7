"""The adapter of the Markov chain over histories."""
