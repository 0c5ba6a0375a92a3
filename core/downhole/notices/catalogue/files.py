"""What the readers say of tables, logs and records.

A notice is for the client only if it changes a result. `cause` is the text of a refusal.
"""

from downhole.notices.notice import NoticeType

_LINES = "{file}, {lines:line|lines} {lines}: "

# Any table
NOT_UTF8 = NoticeType(
    "files.not-utf8",
    "warning",
    "engineer",
    _LINES + "the text is not UTF-8, and was read as Windows-1252.",
    "If letters look wrong, save the file as UTF-8.",
)
SHEET_NOT_READ = NoticeType(
    "files.sheet-not-read",
    "warning",
    "engineer",
    "{file} was not read: one sheet is read from a workbook.",
)
UNUSED_COLUMNS = NoticeType(
    "files.unused-columns", "info", "engineer", "{file}: these columns were not used: {columns}."
)
VOID = NoticeType(
    "files.void",
    "info",
    "engineer",
    _LINES + "{column} is the void value {cell}, and was left out.",
)
COMMENT_ROWS = NoticeType(
    "files.comment-rows", "info", "engineer", _LINES + "left out, as a comment."
)
TEXT_ROWS = NoticeType(
    "files.text-rows", "info", "engineer", _LINES + "left out, as it is no measurement ('{words}')."
)
EMPTY_ROWS = NoticeType(
    "files.empty-rows", "info", "engineer", _LINES + "left out, with no {lacking}."
)
DAMAGED_ROWS = NoticeType(
    "files.damaged-rows",
    "warning",
    "engineer",
    _LINES + "left out, as the cells do not fit the header.",
    "Check the number of cells, and their quotation marks.",
)
UNCLEAR_CELL = NoticeType(
    "files.unclear-cell",
    "warning",
    "engineer",
    _LINES + "the {column} '{cell}' is unclear, and was left out.",
    "Write it as {example}.",
)
PART_LEFT_OUT = NoticeType(
    "files.part-left-out", "warning", "engineer", "Left out: {part}.", "{cause}"
)
NEGATIVE_DEPTHS = NoticeType(
    "files.negative-depths",
    "warning",
    "client",
    "{file}: every depth is negative, so each was taken as that far below the ground.",
)

# Travel times
NOT_REDUCED = NoticeType("files.not-reduced", "error", "client", "Not reduced.", "{cause}")
WAVE_ASSUMED = NoticeType(
    "files.wave-assumed",
    "warning",
    "client",
    "The column of times names no wave, and was taken as S.",
)
ONE_SOUNDING = NoticeType(
    "files.one-sounding",
    "info",
    "engineer",
    "Each depth has a name of its own, so all were taken as one sounding.",
)
NO_TIME = NoticeType("files.no-time", "warning", "client", "{file} has no time at {depths_m}.")
TIME_LEFT_OUT = NoticeType(
    "files.time-left-out",
    "warning",
    "client",
    "{file}: the {wave} time at {depths_m} is {cell}, and was left out.",
)
DAMAGED_TIMES = NoticeType(
    "files.damaged-times",
    "warning",
    "client",
    _LINES + "times were left out, as the cells do not fit the header.",
    "Check the number of cells, and their quotation marks.",
)
HOLDS_CONE_LOG = NoticeType(
    "files.holds-cone-log", "info", "engineer", "{file}: the times come with a cone log."
)
REPEATED_TIMES = NoticeType(
    "files.repeated-times",
    "warning",
    "engineer",
    "{file} repeats each time on many rows. It was taken as measured at the {end} of them.",
    "Check the depths against the field sheet.",
)
TAKEN_AS_CROSSHOLE = NoticeType(
    "files.taken-as-crosshole",
    "warning",
    "engineer",
    "{file} was read as a crosshole test, because its times do not grow with depth.",
    "If it is a downhole test, head its distances 'offset (m)' and import it again.",
)
OFFSET_OVERRULED = NoticeType(
    "files.offset-overruled",
    "warning",
    "client",
    "The offset given, {given_m}, was used and not the stated {stated_m}.",
)
NOT_DOWNHOLE = NoticeType(
    "files.not-downhole", "info", "engineer", _LINES + "left out, as no downhole S or P wave."
)
MARKED_INVALID = NoticeType(
    "files.marked-invalid",
    "warning",
    "client",
    "{file} marks the result at {depths_m} as invalid. The times were used.",
)
TOP_VELOCITY_DIFFERS = NoticeType(
    "files.top-velocity-differs",
    "warning",
    "client",
    "{file}: the top {wave} time and the offset give a velocity {miss_share} from the file's own.",
    "The file may not hold the whole layout. Check the offsets and the inclination (--offset, "
    "--p-offset and --inclination on the command line).",
)

# Locations
METRES_ASSUMED = NoticeType(
    "files.metres-assumed",
    "warning",
    "client",
    "{file} gives no unit for {columns}, so metres were assumed.",
)
LONE_COORDINATE = NoticeType(
    "files.lone-coordinate",
    "warning",
    "engineer",
    _LINES + "a coordinate without its partner was left out.",
)
MARK_AS_DECIMAL = NoticeType(
    "files.mark-as-decimal",
    "warning",
    "engineer",
    _LINES + "{column} {cell} was read as {number}.",
    "If it is thousands, write it with no separator.",
)
UNCLEAR_POSITION = NoticeType(
    "files.unclear-position",
    "warning",
    "engineer",
    "{file}: the latitude and longitude of {hole} are unclear, and were left out.",
)
WATER_AFTER_STRIKE = NoticeType(
    "files.water-after-strike",
    "info",
    "client",
    "In {hole}, water was struck at {strike_m} and last stood at {water_m}. That level is taken as "
    "the water table, unless another was given.",
    "The water may not have come to rest. Give the water table if you know it better.",
)
WATER_STRIKE_ONLY = NoticeType(
    "files.water-strike-only",
    "info",
    "engineer",
    "{file}: water was struck in {hole} at {strikes_m}, with no later level. A strike is not "
    "taken as the water table.",
    "Give the water table if you know it.",
)
WATER_AS_DEPTH = NoticeType(
    "files.water-as-depth",
    "warning",
    "client",
    "{file}: the water level was taken as {water_m} below the ground.",
    "Check it, for some programs write an elevation there.",
)

# Logs
LOG_LEFT_OUT = NoticeType(
    "files.log-left-out", "error", "engineer", "The {log} of {hole} was left out.", "{cause}"
)
BORELOG_LEFT_OUT = NoticeType(  # it would have given the layers' boundaries and densities
    "files.borelog-left-out", "error", "client", "The borelog of {hole} was left out.", "{cause}"
)
NO_SUCH_HOLE = NoticeType(
    "files.no-such-hole", "warning", "engineer", "{file} has no hole named {hole}."
)
OTHER_HOLES = NoticeType(
    "files.other-holes", "info", "engineer", "{file}: {hole} was read, and not {others}."
)
FAR_LOG = NoticeType(
    "files.far-log",
    "warning",
    "engineer",
    "{file} places its hole {apart_m:,.0f} from this sounding's coordinates.",
)
CONE_COLUMN = NoticeType(
    "files.cone-column",
    "info",
    "engineer",
    "{file}: the log's main cone resistance is {used}, not {other}.",
)
ABOVE_GROUND = NoticeType(
    "files.above-ground", "info", "engineer", _LINES + "left out, above the ground."
)
PRE_EXCAVATED = NoticeType(
    "files.pre-excavated",
    "info",
    "engineer",
    _LINES + "left out, above the pre-excavated depth of {dug_m}.",
)
REPEATED_KEYWORD = NoticeType(
    "files.repeated-keyword",
    "warning",
    "engineer",
    "{file} gives #{keyword} more than once. The last was used: {used}.",
)
SCANS_MISSING = NoticeType(
    "files.scans-missing",
    "warning",
    "engineer",
    "{file} holds {count} of the {stated} scans that its header states.",
)
FORCE_AS_PRESSURE = NoticeType(
    "files.force-as-pressure",
    "info",
    "engineer",
    "{file} gives {column} in kN, which was divided by a cone area of {area_mm2} mm².",
)
BELOW_MISSING_VS = NoticeType(
    "files.below-missing-vs", "warning", "engineer", _LINES + "left out, from a missing Vs down."
)
SPT_REFUSAL = NoticeType(
    "files.spt-refusal",
    "info",
    "engineer",
    "{file}: the SPT at {depths_m} ended in refusal, and is shown as 50 blows or more.",
)
SPT_SHORT = NoticeType(
    "files.spt-short",
    "warning",
    "engineer",
    "{file}: the SPT at {depths_m} was stopped early, and is shown as the blows that were counted.",
)
SPT_COUNTS_DIFFER = NoticeType(
    "files.spt-counts-differ",
    "warning",
    "engineer",
    "{file}: at {depths_m}, the blow count that was used differs from the reported result.",
    "Check it against the driller's log.",
)

# One record
NO_PRE_TRIGGER = NoticeType(
    "files.no-pre-trigger",
    "warning",
    "client",
    "{files}: No pre-trigger is stated, so none was assumed.",
    "If there was one, read the records again and give it (--pre-trigger on the command line).",
)
START_NOT_UNDERSTOOD = NoticeType(
    "files.start-not-understood",
    "warning",
    "client",
    "{files}: The header's '{words}' was not understood, so no pre-trigger was assumed.",
    "If there was one, read the records again and give it (--pre-trigger on the command line).",
)
LATE_START = NoticeType(
    "files.late-start",
    "warning",
    "client",
    "{files}: The record is taken to start {start_s} after the trigger.",
    "If it starts that long before, read the records again with a pre-trigger of {start_s} "
    "(--pre-trigger {milliseconds} on the command line).",
)
PRE_TRIGGER_OVERRULED = NoticeType(
    "files.pre-trigger-overruled",
    "warning",
    "client",
    "{files}: The pre-trigger given, {given_s}, was used and not the file's {stated_s}.",
)
WORD_COLUMN = NoticeType(
    "files.word-column",
    "warning",
    "engineer",
    "{files}: column {column} holds no samples, so it is not a channel.",
    "In the trace sheet, number the channels without it.",
)
COUNTING_COLUMN = NoticeType(
    "files.counting-column",
    "warning",
    "engineer",
    "{files}: column {column} rises evenly, so it is a count or a time, and not a channel.",
    "In the trace sheet, number the channels without it.",
)
RATE_OVERRULED = NoticeType(
    "files.rate-overruled",
    "warning",
    "client",
    "{files}: The sample rate given, {given_hz}, was used and not the file's {stated_hz}.",
)
POSITIVE_DELAY = NoticeType(
    "files.positive-delay",
    "info",
    "client",
    "{files}: A Summit X One writes a pre-trigger as a positive DELAY, so the record was taken "
    "to start {delay_s} before the trigger.",
)
UNCLEAR_DATE = NoticeType(
    "files.unclear-date",
    "info",
    "engineer",
    "{files}: The date '{date}' is unclear, and was left out.",
)
SAMPLE_COUNT_DIFFERS = NoticeType(
    "files.sample-count-differs",
    "info",
    "engineer",
    "{files}: A header states {stated} samples, but each trace holds {count}.",
)
INTERVALS_DIFFER = NoticeType(
    "files.intervals-differ",
    "warning",
    "client",
    "{files}: The file header gives a sample interval of {common_us:g} µs, and a trace header "
    "{own_us:g} µs. {used_us:g} µs was used.",
    "Check it, for every velocity depends on it.",
)
ODD_TIME_SCALAR = NoticeType(
    "files.odd-time-scalar",
    "warning",
    "client",
    "{files}: The time scalar, {scalar}, is not one of the standard's. The record was taken to "
    "start at {start_s}.",
)
WRONG_FLOAT_CODE = NoticeType(
    "files.wrong-float-code",
    "warning",
    "client",
    "{files}: The format code says {stated} floats, but the samples are {found} floats, and were "
    "read so.",
    "Check that the traces look right.",
)
ODD_IBM_FLOATS = NoticeType(
    "files.odd-ibm-floats",
    "warning",
    "engineer",
    "{files}: The samples may not be IBM floats, as stated, for many are not normalised.",
    "If the traces look wrong, export them with format code 5.",
)
COARSE_OFFSET = NoticeType(
    "files.coarse-offset",
    "warning",
    "client",
    "The offset is from a header that holds only whole numbers.",
    "Check it.",
)
SOURCE_DEPTH_UNUSED = NoticeType(
    "files.source-depth-unused",
    "warning",
    "client",
    "The source's depth in the headers was not used.",
    "Give the source's height (--source-height on the command line).",
)
ELEVATION_AS_DEPTH = NoticeType(
    "files.elevation-as-depth",
    "warning",
    "client",
    "The headers give no level for the ground, so each receiver's elevation was taken as its "
    "depth.",
)
OBSPY_REMARK = NoticeType(
    "files.obspy-remark", "warning", "engineer", "{files}: ObsPy reports: {remark}"
)

# A folder of records
NOT_READ = NoticeType("files.not-read", "error", "client", "Not read.", "{cause}")
RECORD_LEFT_OUT = NoticeType(
    "files.record-left-out", "error", "client", "Left out: {file} cannot be read.", "{cause}"
)
NO_SUCH_CHANNEL = NoticeType(
    "files.no-such-channel",
    "error",
    "client",
    "Left out: {file} has no channel {channel}, which the sheet names.",
)
NOT_IN_SHEET = NoticeType(
    "files.not-in-sheet", "warning", "engineer", "Not in the trace sheet, and so not used: {files}."
)
SHEET_GUESSED = NoticeType(
    "files.sheet-guessed",
    "warning",
    "client",
    "The receivers' positions were inferred, and have not been checked.",
    "{file} was {notes}. Check it, then clear its note column.",
)
AXIS_DIFFERS = NoticeType(
    "files.axis-differs",
    "warning",
    "engineer",
    "{files}: The sheet gives channel {channel} as {used}, and the file gives it as {stated}.",
    "Check the sheet, which was followed.",
)
NO_TRIGGER_EDGE = NoticeType(
    "files.no-trigger-edge", "warning", "client", "{files}: The trigger channel shows no blow."
)
UNTIMED_BLOW = NoticeType(
    "files.untimed-blow", "warning", "engineer", "its trigger channel shows no blow"
)
TIME_ZERO_MOVED = NoticeType(
    "files.time-zero-moved",
    "info",
    "client",
    "Time zero was taken from the trigger channel, {least_s} to {most_s} after the files' own.",
)
SEVERAL_BLOWS = NoticeType(
    "files.several-blows",
    "warning",
    "engineer",
    "The sheet gives {files} several blows, and most files one.",
    "Check it.",
)
POSITIONS_FROM_HEADERS = NoticeType(
    "files.positions-from-headers",
    "info",
    "engineer",
    "There is no trace sheet, so positions were taken from the files' headers.",
)
ZIPS_NOT_OPENED = NoticeType(
    "files.zips-not-opened",
    "warning",
    "engineer",
    "These ZIP archives were not opened, and may be given singly: {files}.",
)
FOLDERS_NOT_READ = NoticeType(
    "files.folders-not-read",
    "warning",
    "engineer",
    "These sub-folders were not read, as {reason}: {folders}.",
)

# A dilatometer job
FROM_ONE_EXAMPLE = NoticeType(
    "files.from-one-example",
    "warning",
    "engineer",
    "The reader of SDMT Pro's files was written from one public example.",
    "Check the depths and the offset against the field sheet.",
)
SENSORS_ABOVE_GROUND = NoticeType(
    "files.sensors-above-ground",
    "info",
    "engineer",
    "Left out, with no depth below the ground: {sensors}.",
)
LENGTHS_AS_METRES = NoticeType(
    "files.lengths-as-metres",
    "warning",
    "client",
    "TEST.dat gives lengths in {units}, and they were read as metres.",
    "Check them.",
)
BLOW_NOT_KEPT = NoticeType(
    "files.blow-not-kept", "info", "engineer", "the operator did not keep it"
)
BLOWS_NOT_KEPT = NoticeType(
    "files.blows-not-kept",
    "info",
    "engineer",
    "Not used, as the operator did not keep them: {files}.",
)

# A rig's outbox
OUTBOX_DAMAGED = NoticeType(
    "files.outbox-damaged",
    "error",
    "engineer",
    "{file} is damaged in {count} places.",
    "Copy it from the rig again.",
)
