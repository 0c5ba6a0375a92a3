"""What the picker says of blows, picks, intervals, depths and whole holes."""

from functools import partial

from downhole.notices.notice import NoticeType

_flag = partial(NoticeType, severity="warning", audience="client")

# Of a blow. The advice goes with its grade.
LOST_SAMPLES = _flag("blow.lost-samples", finding="{count} {count:sample was|samples were} lost")
DAMAGED = _flag("blow.damaged", finding="{faults}")
NOISY = _flag("blow.noisy", finding="noise hides the wave, or the trigger was false")
FALSE_TRIGGER = _flag("blow.no-wave", finding="no wave arrived, so the trigger was probably false")
NOT_REVERSED = _flag("blow.not-reversed", finding="the wave did not reverse between the sides")
LATE_TRIGGER = _flag("blow.late-trigger", finding="the trigger came {error_s} late")
EARLY_TRIGGER = _flag("blow.early-trigger", finding="the trigger came {error_s} early")
CLIPPED = _flag("blow.clipped", finding="the wave is clipped")
DEAD_CHANNEL = _flag("blow.dead-channel", finding="channel {components} at {depths_m} is dead")
DEAD_ACCELEROMETER = _flag("blow.dead-accelerometer", finding="an accelerometer is dead")
ALL_DEAD = NoticeType("blow.dead", "error", "client", "every channel is dead")
NO_SENSOR = NoticeType("pick.no-channel", "error", "client", "no channel points along the wave")
BLOW_USED = _flag("pick.poor-blow", finding="{side} blow: {reason}")
BLOW_LEFT_OUT = _flag("pick.blow-left-out", finding="{side} blow left out: {reason}")

# Of a pick.
NO_ARRIVAL = NoticeType("pick.no-arrival", "error", "client", "no arrival stands above the noise")
BEFORE_TRIGGER = NoticeType(
    "pick.before-trigger", "error", "client", "the wave seems to come before the trigger"
)
HIDDEN_BY_RODS = NoticeType(
    "pick.hidden-by-rods", "error", "client", "a wave down the rods hides the P wave"
)
NOT_BEFORE_S = NoticeType(
    "pick.p-not-before-s", "error", "client", "the first wave comes no sooner than the S wave"
)
FAINT = _flag("pick.faint", finding="the wave is barely above the noise")
FAINT_ONSET = _flag("pick.faint-onset", finding="the onset is barely above what comes before it")
UNLIKE = _flag("pick.unlike", finding="the wave is unlike those at the depths around it")
OTHER_CYCLE = _flag("pick.other-cycle", finding="another cycle of the wave fits almost as well")
CYCLE_SKIP = _flag(
    "pick.cycle-skip", finding="the feature is on another half-cycle than at the depths above"
)
NO_FIRST_LOBE = _flag(
    "pick.no-first-half-cycle", finding="the half-cycle that marks the onset is missing here"
)
OTHER_WAVE = _flag("pick.other-wave", finding="the wave picked may not be the S wave")
OVERLAP = _flag("pick.overlap", finding="a tube wave or P wave lies on the arrival")
OUT_OF_LINE = _flag("pick.out-of-line", finding="out of line with the depths around it")
SENSOR_REVERSED = _flag(
    "pick.sensor-reversed",
    finding="the first motion is the other way up from here on, so the sensor may be reversed",
)
MAY_BE_RODS = _flag("pick.may-be-rods", finding="the wave may have run down the rods")

# Of an interval on the rig.
_remark = partial(NoticeType, severity="info", audience="operator")
_operator_warning = partial(NoticeType, severity="warning", audience="operator")
NO_LATER = _operator_warning(
    "interval.no-later", finding="the wave came no later than at the depth above"
)
ONE_SIDE = _operator_warning("interval.one-side", finding="only one side gave a usable blow")
MUCH_FASTER = _remark(
    "interval.much-faster", finding="the wave is much faster than the {above_mps} above"
)
MUCH_SLOWER = _remark(
    "interval.much-slower", finding="the wave is much slower than the {above_mps} above"
)
NEW_SHAPE = _remark(
    "interval.new-shape",
    finding="the wave has changed its shape, as it does at a boundary or when the beam moves",
)

# Of a depth: on the rig, and then on the host.
NOT_ADVANCED_HERE = _operator_warning(
    "depth.ask-not-advanced",
    finding="the wave comes {late_s} later than in the first blows here, as if the probe were at "
    "{depth_m} and the depth was not set",
)
TOO_DEEP_HERE = _operator_warning(
    "depth.ask-too-deep",
    finding="the wave comes too soon for {depth_m}, as if the probe were at {fitting_m}",
)
NOT_PUSHED_HERE = _operator_warning(
    "depth.ask-not-pushed",
    finding="the records repeat those at {above_m}, as if the rods were not pushed",
)
_depth = partial(
    NoticeType,
    severity="warning",
    audience="client",
    advice="Check the count of rods, and correct the depths in Review if they are wrong.",
)
NOT_ADVANCED = _depth(
    "depth.not-advanced",
    finding="The last {count} {count:blow|blows} entered at {depth_m} {count:fits|fit} {fitting_m} "
    "better, as if the probe had been pushed on. The velocities near there, and every later depth, "
    "may be wrong.",
)
TOO_DEEP = _depth(
    "depth.too-deep",
    finding="The depth entered as {depth_m} may be too great. It follows {above_m} where the step "
    "is {step_m}, and the wave's time fits {fitting_m}. The velocity above it would be too high, "
    "and every later depth may be wrong.",
)
GAP = _depth(
    "depth.gap",
    finding="The depth entered as {depth_m} leaves a gap: it follows {above_m} where the step is "
    "{step_m}. The times show no miscount, but a change of layer or a poor pick could hide one.",
)
NOT_PUSHED = _depth(
    "depth.not-pushed",
    finding="The records entered at {depth_m} repeat those at {above_m}, as if the rods were not "
    "pushed. The velocity between them would be far too high, and every later depth too great.",
)

# Of a hole.
_STEER = "Look at the waterfall. If the picks are on the wrong wave, click the right one in Review."
_RODS = "Check that the rods are free of the rig, and the plate clear of it, before striking."
NO_CHANNEL = NoticeType(
    "picking.no-channel", "error", "client", "No {wave} picks: no live channel points along it."
)
UNPICKED = NoticeType(
    "picking.many-unpicked",
    "error",
    "client",
    "{count} of {total} depths have no {wave} pick: {depths_m}.",
    _STEER,
)
DOUBTFUL = _flag(
    "picking.many-doubtful",
    finding="{count} of {total} {wave} picks are in doubt, so the profile may be far out.",
    advice=_STEER,
)
RIVAL = _flag(
    "picking.rival-wave",
    finding="Another strong wave runs through the S records from {top_m:bare} to {bottom_m}, at "
    "about {speed_mps}. It could be the S wave, and not the one picked at about {picked_mps}.",
    advice=_STEER,
)
UNLIKELY_WAVE = _flag(
    "picking.unlikely-wave",
    finding="The only clear wave in the S records {reason}, so it may not be the S wave.",
    advice=_STEER,
)
KEEPS_SIGN = _flag("picking.keeps-sign", finding="does not reverse with the blow")
LIKE_P = _flag("picking.like-p", finding="moves as a P wave does")
NO_MOVEOUT = _flag("picking.no-moveout", finding="is faster than any S wave")
GUIDE_MISSED = NoticeType(
    "picking.guide-missed",
    "warning",
    "engineer",
    "The {wave} picks do not pass the {depths_m:point|points} marked at {depths_m}.",
    "Click on the first cycle of one wave, at depths where it is clear.",
)
FROM_MAKER = _flag(
    "picking.far-from-maker",
    finding="From {top_m:bare} to {bottom_m} Vs is about {velocity_mps}, where the "
    "instrument's own software gave {maker_mps}.",
    advice=_STEER,
)
TOO_SHORT = NoticeType(
    "picking.records-too-short",
    "error",
    "client",
    "The {wave} records end at {end_s}, too soon for the wave below {depth_m}.",
    "Record for longer.",
)
TOO_COARSE = _flag(
    "picking.too-few-samples",
    finding="The {wave} records are sampled at {rate_hz}, too slowly for the wave. "
    "The picks may be early.",
    advice="Record at 2000 Hz or more.",
)
TUBE_WAVE = NoticeType(
    "picking.tube-wave",
    "info",
    "engineer",
    "A wave that hardly fades runs down the {wave} records at {speed_mps}: probably a tube wave.",
    "Check that the picks do not follow it. Emptying the hole stops it.",
)
NO_PAIRS = _flag(
    "picking.no-reversed-pair",
    finding="No depth has a reversed pair of blows, so nothing proves that the wave picked is a "
    "shear wave.",
    advice="Check it on the waterfall.",
)
INVERTED = _flag(
    "picking.right-inverted",
    finding="Left and right blows have the same polarity, so the right-hand ones were taken as "
    "saved inverted. If they were not, the wave picked is not a shear wave.",
)
UNLIKE_ENDS = NoticeType(
    "picking.unlike-ends",
    "info",
    "engineer",
    "The ends of the beam give unlike pulses, {lag_s} apart, and the S picks allow for it.",
    "Check that the beam is evenly loaded.",
)
BEAM_MOVED = NoticeType(
    "picking.beam-moved",
    "info",
    "client",
    "The beam was moved before the blows at {depths_m}. The S picks allow for it.",
)
BEAM_MOVE_FOUND = _flag(
    "picking.beam-move-found",
    finding="The S wavelet changes for good at {depths_m}, as when the beam is moved, and the "
    "picks allow for it.",
    advice="Check the field notes, and mark any other move.",
)
BEAM_MARK_UNUSED = NoticeType(
    "picking.beam-mark-unused",
    "warning",
    "engineer",
    "The beam is marked as moved at {depths_m}, but there are no S picks on both sides of that.",
    "Check the mark.",
)
FILTER_UNDONE = NoticeType(
    "picking.filter-shift",
    "info",
    "engineer",
    "The filter chosen moved the {wave} picks by {shift_s:+.1f}, which was undone.",
)
FILTER_UNTIED = _flag(
    "picking.filter-untied",
    finding="The filter chosen may have moved all the {wave} picks, and with them the velocity of "
    "the top layers. No depth is clear enough without it to tell.",
)
FILTER_CUTS_WAVE = _flag(
    "picking.filter-cuts-wave",
    finding="The filter chosen takes out most of the {wave} wave, which is at about "
    "{frequency_hz}. The velocities may be a few percent out.",
    advice="Widen the filter.",
)
P_BY_SHAPE = _flag(
    "picking.p-by-shape",
    finding="The P wave's onset does not show above the noise, so the first wave that the depths "
    "share was followed by its shape.",
    advice="Check on the waterfall that nothing comes before it.",
)
DOWN_RODS = _flag(
    "picking.down-rods", finding="A wave runs down the rods or the casing at {speed_mps}"
)
BY_WIRE = _flag("picking.crosstalk", finding="A signal comes at the same time at every depth")
RODS_TAKEN_OFF = NoticeType(
    "picking.rods-taken-off",
    "warning",
    "client",
    "{what}, and was taken off the vertical records. P is picked behind it to {depth_m}.",
    _RODS,
)
RODS_HIDE_P = NoticeType(
    "picking.rods-hide-p",
    "error",
    "client",
    "{what} and hides the P wave, so no Vp is given.",
    _RODS,
)
RODS_OR_ROCK = NoticeType(
    "picking.rods-or-rock",
    "error",
    "client",
    "The first wave runs at {speed_mps} and hardly fades, so it ran down the rods, unless the "
    "ground is rock and the recorder's gain was turned up. No Vp is given.",
    "If it is the P wave, click it in Review.",
)
NO_FADING = _flag(
    "picking.p-does-not-fade",
    finding="The wave picked as P runs at {speed_mps} and hardly fades. That is so if the gain was "
    "varied. If it was not, the wave ran down the rods or the casing.",
)
P_TOO_FAST = NoticeType(
    "picking.p-too-fast",
    "error",
    "client",
    "From {depth_m} down the first wave comes too soon to be the P wave of ground with the Vs "
    "measured. It probably ran down the rods, so no Vp is given there.",
    _RODS,
)
P_TOO_SLOW = NoticeType(
    "picking.p-too-slow",
    "error",
    "client",
    "At {depths_m} the first wave of the vertical blows is hardly faster than the S wave, which no "
    "ground shows. No Vp is given there.",
    _STEER,
)
VP_BELOW_VS = NoticeType(
    "picking.vp-below-vs",
    "error",
    "client",
    "Vp would be below Vs at {depth_m}, so it is not given from there down.",
)
COARSE_TRIGGER = _flag(
    "picking.coarse-trigger", finding="Time zero came from RPi.GPIO, and may be a millisecond out."
)
