"""Measuring runs, on arrays.

In the order of the work: `passes` splits a day's readings; `pattern` condenses each pass; `matching` and
`anchoring` find its `correction` along a `path`; `frame` keeps all the passes of a track in one chainage;
`channels` and `fittings` sort the wire from what else the gauge saw. Then `screening` judges each run,
by its `blocks`, its `roughness` and its `gauge`, whose `zero` tells which of two is right.
"""
