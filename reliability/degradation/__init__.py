"""Time left until a wearing quantity reaches its limit, learned from a fleet's readings.

In the order of the work: `readings` cleans the frame into `paths`; `learning` fits the fleet's `model` from
its `priors` through the `kalman` filter; `ages` dates the undated; `units` estimates each unit on its own;
`rates` borrows from similar units; `life` gives the band; and `analysis` ties these together.
"""

from reliability.degradation.analysis import Analysis, Fleet, analyse, forecast

__all__ = ["Analysis", "Fleet", "analyse", "forecast"]
