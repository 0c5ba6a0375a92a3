"""From travel times to profiles."""

from downhole.notices.notice import NoticeType

TOO_MANY_PICKS = NoticeType(
    "reduction.too-many-picks",
    "error",
    "client",
    "{count:,} picks of one wave are more than the limit of {most:,}.",
    "If these are several soundings, name them in a sounding column.",
)
IMPOSSIBLE_AVERAGE = NoticeType(
    "reduction.impossible-average",
    "error",
    "client",
    "The {wave} times give {average_mps:,.3g} on average, which no ground has.",
    "Check the units of the times (ms or s) and of the depths (m or ft).",
)
DEEPEST_TOO_SOON = NoticeType(
    "reduction.deepest-too-soon",
    "error",
    "client",
    "The deepest {wave} time, at {depth_m}, is sooner than any rock allows.",
    "Correct it or leave it out.",
)
NO_TIMES = NoticeType("reduction.no-times", "error", "client", "There is no {wave} time to reduce.")
ABOVE_SOURCE = NoticeType(
    "reduction.above-source",
    "warning",
    "client",
    "The {wave} {depths_m:pick|picks} at {depths_m} {depths_m:is|are} not below the ground and "
    "the source, and {depths_m:is|are} not used.",
)
IN_PREDRILLED_HOLE = NoticeType(
    "reduction.in-predrilled-hole",
    "info",
    "client",
    "The {wave} {depths_m:pick|picks} at {depths_m} {depths_m:is|are} in the pre-drilled hole, "
    "and {depths_m:is|are} not used.",
)
REPEATS_COMBINED = NoticeType(
    "reduction.repeats-combined",
    "info",
    "client",
    "Repeated {wave} times were combined at {depths_m}.",
)
OUTLIERS = NoticeType(
    "reduction.outliers",
    "warning",
    "client",
    "{wave} by {method} does not follow the outlying {depths_m:pick|picks} at {depths_m}.",
)
TOO_FEW_DEPTHS = NoticeType(
    "reduction.too-few-depths",
    "error",
    "client",
    "{wave} by {method}: it needs three depths or more.",
)
VP_TOO_LOW = NoticeType(
    "reduction.vp-too-low",
    "warning",
    "client",
    "The average Vp is only {ratio:.2f} times Vs, which no ground shows.",
    "Check that S and P are not swapped or the same wave, and check the time zero.",
)
UNEVEN_GROUND = NoticeType(
    "reduction.uneven-ground",
    "warning",
    "client",
    "The records show that the ground is not flat-layered near the hole, so the ranges are wider "
    "than usual, and a thin bed in the profile may lie beside the hole.",
    "Compare the profile with the cone log or the borelog, and design on the thick layers.",
)
TWO_BEAMS = NoticeType(
    "reduction.two-beams",
    "info",
    "client",
    "The profile is from the beam at {first_deg}; the beam at {second_deg} gives the anisotropy "
    "alone.",
)
OF_OTHER_BEAM = NoticeType(
    "reduction.of-other-beam", "warning", "engineer", "Beam at {azimuth_deg}: {notice}"
)
FLAGGED_LAYERS = NoticeType(
    "reduction.flagged-layers", "warning", "client", "{wave} by {method}, {spans}: {flag}."
)
SUSPECT_LAYERS = NoticeType(
    "reduction.suspect-layers",
    "warning",
    "client",
    "{wave} by {method}, {spans}: {flag}.",
    "Check the times and depths there, and the time zero.",
)
SPAN = NoticeType("reduction.span", "info", "client", "{top_m:bare} to {bottom_m}")
NO_DISTANCES = NoticeType(
    "crosshole.no-distances",
    "error",
    "engineer",
    "This table was stored without its distances.",
    "Import it again.",
)

# Flags of picks.
OUTLIER = NoticeType("pick.outlier", "warning", "client", "outlier: {residual_s} from the profile")
NO_SNELL_SOLUTION = NoticeType(
    "pick.no-snell-solution",
    "warning",
    "client",
    "{method} has no solution for the interval at this depth, so it was merged",
)

# Flags of layers.
MERGED = NoticeType(
    "layer.merged",
    "warning",
    "client",
    "merged with its neighbour: alone it had no solution, or one faster than any rock",
)
NO_VELOCITY = NoticeType(
    "layer.no-velocity",
    "error",
    "client",
    "no velocity: the wave came too soon after the depth above",
)
PSEUDO_INTERVAL = NoticeType(
    "layer.pseudo-interval", "info", "client", "pseudo-interval: no blow reached both"
)
TOO_SLOW = NoticeType("layer.too-slow", "warning", "client", "slower than almost any ground")
TOO_FAST = NoticeType(
    "layer.too-fast", "warning", "client", "held at the speed of the fastest rock"
)
UNRESOLVED = NoticeType(
    "layer.unresolved", "warning", "client", "thinner than the wave can resolve"
)
ECHOED = NoticeType("layer.echoed", "warning", "client", "beside a strong contrast, which echoes")
BEAM_MOVED = NoticeType("layer.beam-moved", "warning", "client", "the beam was moved here")
TIME_STEP = NoticeType(
    "layer.time-step",
    "warning",
    "client",
    "far slower than the ground above and below: a step in the times would look the same",
)
UNMEASURED_TOP = NoticeType(
    "layer.unmeasured-top",
    "warning",
    "client",
    "above the first receiver: only an average between the source and the hole is known",
)
PREDRILLED = NoticeType(
    "layer.predrilled",
    "warning",
    "client",
    "pre-drilled to {predrilled_m}: only an average of the ground beside the hole is known",
)
STIFF_SURFACE = NoticeType(
    "layer.stiff-surface",
    "warning",
    "client",
    "a pavement or crust carries the wave sideways, so the ground at the hole may be softer",
)
NOT_MEASURED = NoticeType("crosshole.not-measured", "warning", "client", "not measured")
IMPOSSIBLE_TIMES = NoticeType(
    "crosshole.no-velocity",
    "error",
    "client",
    "no velocity: the times allow none that ground could have",
)
HEAD_WAVE = NoticeType(
    "crosshole.head-wave",
    "warning",
    "client",
    "a wave refracted along faster ground nearby can arrive first",
)
