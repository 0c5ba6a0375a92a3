"""The waveform method."""

from downhole.notices.notice import NoticeType

UNPROVEN = NoticeType(
    "waveform.unproven",
    "warning",
    "engineer",
    "The waveform method has been tested on computed records only, and has met no real record.",
    "Compare its profile with the bayesian one, and look at how the modelled traces fit.",
)
NO_RECORDS = NoticeType(
    "waveform.no-records",
    "warning",
    "client",
    "The waveform method needs downhole records with S picks, so the profile is that of the "
    "travel times.",
)
UNFITTABLE = NoticeType(
    "waveform.unfittable",
    "warning",
    "client",
    "The waveforms could not be fitted ({reason}), so the waveform profile is that of the picks.",
)
UNEXPLAINED = NoticeType(
    "waveform.unexplained",
    "warning",
    "client",
    "Flat layers do not explain the records: {count} of {total} traces do not fit, so the waveform "
    "profile is that of the picks.",
    "Check the depths, and that all the records are from one hole.",
)
UNEXPLAINED_DEPTHS = NoticeType(
    "waveform.unexplained-depths",
    "warning",
    "client",
    "Flat layers do not explain the records at {depths_m}, so the waveform profile is that of the "
    "picks there.",
    "Check those depths and their triggers.",
)
AGAINST_HAND_PICK = NoticeType(
    "waveform.against-hand-pick",
    "warning",
    "client",
    "The waveforms disagree with the time set by hand at {depths_m}, so the waveform profile is "
    "that of the picks there.",
    "Check the time.",
)
LOOSE_FIT = NoticeType(
    "waveform.loose-fit",
    "warning",
    "client",
    "Flat layers explain the records only loosely: what is left over is {misfit_share} of the "
    "wave, and the ranges are widened for it.",
    "Compare with the profile of the picks.",
)
NOT_CONVERGED = NoticeType(
    "waveform.not-converged",
    "warning",
    "client",
    "Flat layers may not explain the records: the waveform fit did not converge.",
    "Compare with the profile of the picks.",
)
OTHER_OFFSET = NoticeType(
    "waveform.other-offset",
    "warning",
    "client",
    "The waveforms fit a beam {fitted_m} from the hole better than the stated {stated_m}, and the "
    "waveform profile uses that.",
    "Check the offset.",
)
ONSET_LAG = NoticeType(
    "waveform.onset-lag",
    "info",
    "client",
    "The waveform profile gives Vs at {reference_hz}, but the picks follow the wave's front, which "
    "travels at another speed. So each pick differs from the profile's travel time: by {first_s} "
    "at the top and {last_s} at the bottom. The residuals leave this steady difference out.",
)
FROM_PICKS = NoticeType(
    "layer.from-picks",
    "warning",
    "client",
    "taken from the picks, for the waveforms gave no answer here",
)

# The reasons within UNFITTABLE.
FEW_PICKS = NoticeType(
    "waveform.few-picks", "warning", "client", "fewer than {least} depths have an S pick"
)
FEW_WAVES = NoticeType(
    "waveform.few-waves",
    "warning",
    "client",
    "fewer than {least} depths have a whole S wave to fit",
)
MANY_DEPTHS = NoticeType(
    "waveform.many-depths", "warning", "client", "{count} depths are more than its limit of {most}"
)
MANY_TRACES = NoticeType(
    "waveform.many-traces",
    "warning",
    "client",
    "{count} stacked traces are more than its limit of {most}",
)
NO_CHANNEL = NoticeType(
    "waveform.no-channel", "warning", "client", "no live channel points along the S wave"
)
SHORT_PERIOD = NoticeType(
    "waveform.short-period",
    "warning",
    "client",
    "the wave's period is too short for the high cut or the hole's depth",
)
SINGULAR = NoticeType("waveform.singular", "warning", "client", "its equations have no solution")
