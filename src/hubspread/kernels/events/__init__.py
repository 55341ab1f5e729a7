"""The general kernel: any rules, any measure and any links, event by event.

A run is a `RunState`. `begin` sets it up, `advance` moves it to a time, and a copy of it goes on
just as the original does. Every case and link owns its random numbers, so a run equals the run
without a measure until that measure first acts.

``measures``, ``timelines`` and ``pasts`` are None where a run has none. Functions take them as
arguments, because Numba then leaves out the code that needs them.
"""
