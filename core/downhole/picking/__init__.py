"""From blows to travel times. The rig uses `live`; the host, with all depths, `whole`.

A constant in this package that gives no source or derivation was chosen by trial, on the `field`
and `spoiled` reference sets and on the simulator's random disturbances.
"""
