"""Small files in the field's formats, written from their descriptions and not by our own code."""

import struct

import numpy as np

VS_MPS = 200.0


def pulse(times_s, arrival_s):
    """A causal wavelet of 80 Hz."""
    after_s = np.clip(times_s - arrival_s, 0, None)
    return np.sin(2 * np.pi * 80 * after_s) * (after_s / 0.004) * np.exp(1 - after_s / 0.004)


def segy(traces, file=(), trace=(), order=">", code=5, text_headers=0):
    """`file` and `trace` hold (first byte, kind, value). A list gives each trace its own."""

    def block(size, fields, first, number=0):
        content = bytearray(size)
        for byte, kind, value in fields:
            value = value[number] if isinstance(value, list) else value
            struct.pack_into(order + kind, content, byte - first, value)
        return bytes(content)

    count = len(traces[0])
    usual = (3217, "H", 250), (3221, "H", count), (3225, "h", code), (3501, "B", 1)
    content = "C 1".ljust(3200).encode("cp037") + block(400, (*usual, *file), 3201)
    content += "((SEG: EndText))".ljust(3200).encode() * text_headers
    for number, samples in enumerate(traces):
        own = (1, "i", number + 1), (115, "H", len(samples)), (117, "H", 250)
        kind = {2: "i4", 3: "i2", 5: "f4", 6: "f8", 8: "i1"}[code]
        content += block(240, (*own, *trace), 1, number) + np.array(samples, order + kind).tobytes()
    return content


def sdm(middle_m, wave="S", delay_ms=0, offset_m=0.6, samples=400):
    """A dilatometer's blow in ground of 200 m/s. The lower sensor is sampled 100 µs late."""
    sensors = [(middle_m - 0.25, 0), (middle_m + 0.25, 100)]
    times_s = delay_ms / 1e3 + np.arange(samples) * 200e-6
    counts = [
        128 + np.round(100 * pulse(times_s + late / 1e6, np.hypot(z, offset_m) / VS_MPS))
        for z, late in sensors
    ]
    return "\n".join(
        [
            '<?xml version="1.0" encoding="utf-8"?>\n<SeismicData>',
            f"<ZRef>{middle_m + 0.5}</ZRef><WaveType>{wave}</WaveType>",
            f"<DistHammer>{offset_m}</DistHammer><DateTime>2025-06-02T09:30:00.25+02:00</DateTime>",
            f'<ExternalTrigger Delay="{delay_ms}" /><Gain>50</Gain>',
            f"<SampleTime>200</SampleTime><Samples>{samples}</Samples>",
            *(
                f'<Sensor ID="{n}" ZSensor="{z}" DelaySample="{late}" />'
                for n, (z, late) in enumerate(sensors, 1)
            ),
            *(f'<S S1="{a:.0f}" S2="{b:.0f}" />' for a, b in zip(*counts, strict=True)),
            "</SeismicData>",
        ]
    )


TEST_DAT = """<Test><Name>Süd 7</Name><Date>2025-06-01T00:00:00</Date><Operator>AB</Operator>
<Zabs>12.5</Zabs><Zw>1,8</Zw><Coordinate Type="DD"><Latitude>45.5</Latitude>
<Longitude>-9.25</Longitude></Coordinate></Test>"""
TI_DAT = """<Processings><Processing Z="1">
<Seismogram Selection="g*" FileNumber="1" DeltaS="0.4" DeltaT="2" />
<Seismogram Selection="g" FileNumber="2" DeltaS="0.4" DeltaT="1.6" /></Processing>
<Processing Z="2"><Seismogram Selection="g*" FileNumber="4" DeltaS="0.48" DeltaT="2.4" />
</Processing></Processings>"""


def write_job(folder, tests=("TEST_1",)):
    """Two blows at each of six depths. The deepest records start 10 ms late."""
    listed = "".join(f'<Test Folder="{name}" />' for name in tests)
    for test in tests:
        (folder / test / "VS").mkdir(parents=True)
        for number in range(12):
            depth_m = 1 + number // 2
            content = sdm(depth_m, delay_ms=10 * (depth_m > 4))
            (folder / test / "VS" / f"{number + 1}.sdm").write_text(content)
    (folder / "job.sdmt").write_text(f"<Site><Name>Quay</Name><Tests>{listed}</Tests></Site>")
    (folder / tests[0] / "TEST.dat").write_text(TEST_DAT, "utf-8")
    (folder / tests[0] / "VS" / "TI.dat").write_text(TI_DAT)
    return folder


GEF = """#GEFID= 1, 1, 0
#TESTID= S-01
#STARTDATE= 2024, 5, 7
#COLUMNINFO= 1, m, sondeerlengte, 1
#COLUMNINFO= 2, MPa, puntdruk, 2
#COLUMNINFO= 3, graden, helling, 8
#COLUMNINFO= 4, MPa, kleef, 3
#COLUMNVOID= 2, 99.5
#COLUMNSEPARATOR= ;
#RECORDSEPARATOR= !
#XYID= 31000, 120000.5, 480000.25
#ZID= 31000, -1.2
#MEASUREMENTVAR= 13, 0.75, m, voorgeboord
#REPORTCODE= GEF-CPT-Report, 1, 1, 2
#EOH=
0.5;0.1;0;0.01;!
1.0;2.5;0;0.01;!
2.0;99.5;60;0.01;!
3.0;7.25;60;0.01;!
"""


def ags(**groups):
    """Each group as its headings, its units and its rows, with cells parted by |."""
    lines = []
    for name, (headings, units, *rows) in groups.items():
        kinds = ["HEADING", "UNIT", "TYPE", *["DATA"] * len(rows)]
        cells = [headings, units, "|".join("X" for _ in headings.split("|")), *rows]
        lines += [f"GROUP|{name}", *map("|".join, zip(kinds, cells, strict=True)), ""]
    return "".join(f'"{line}"\r\n'.replace("|", '","') if line else "\r\n" for line in lines)


AGS = ags(
    LOCA=[
        "LOCA_ID|LOCA_NATE|LOCA_NATN|LOCA_GREF|LOCA_GL|LOCA_STAR|LOCA_LAT|LOCA_LON",
        "|m|m||m|yyyy-mm-dd||",
        "BH01|523145.00|178456.12|OSGB|16.23|2024-03-18|51:30:00|-0:07:30",
        "BH02|523245.00|178456.12|OSGB|15.00|||",
    ],
    GEOL=[
        "LOCA_ID|GEOL_TOP|GEOL_BASE|GEOL_DESC",
        "|m|m|",
        "BH01|2.50|6.00|Stiff CLAY, fissured",
        "BH01|0.00|2.50|MADE GROUND",
        "BH02|0.00|9.00|SAND",
    ],
    ISPT=[
        "LOCA_ID|ISPT_TOP|ISPT_NVAL|ISPT_REP",
        "|m||",
        "BH01|1.50|12|",
        "BH01|3.00||50 (10,15/50 for 130mm)",
        "BH01|4.50||6,8/8,9,9,9 N=35",
    ],
    SCPG=["LOCA_ID|SCPG_TESN|SCPG_WAT", "||m", "BH02|1|3.50"],
    SCPT=[
        "LOCA_ID|SCPG_TESN|SCPT_DPTH|SCPT_RES",
        "||m|kN/m2",
        *(f"BH02|{push}|{z}|{qc}" for push, z, qc in [(1, 1, 900), (1, 2, 950), (2, 1.9, 40)]),
    ],
    ISTG=["LOCA_ID|ISTG_TESN|ISTG_TYPE|ISTG_SHOF|ISTG_SVOF", "|||m|m", "BH02|1|SCPT|3.00|-0.20"],
    ISTA=[
        "LOCA_ID|ISTG_TESN|ISTA_TOP|ISTA_BASE|ISTA_WVTY|ISTA_WATT|ISTA_WATB",
        "||m|m||ms|ms",
        "BH02|1|2.00|3.00|S|18.601|21.932",
        "BH02|1|3.00|4.00|S|21.932|25.807",
    ],
)
