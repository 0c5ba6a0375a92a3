"""Naming a file's format, so that a refusal can say what the file is."""

import re

from downhole.files import text

AGS4, GEF = "an AGS 4 file", "a GEF log"
SDM = "a dilatometer's record"
_LOOKED_AT_BYTES = 4000

_BY_BYTES = {
    rb"%PDF-": "a PDF",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*": "a picture",
    rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis": "an OpenDocument file",
    rb"PK\x03\x04.*word/": "a Word document",
    rb"PK\x03\x04|PK\x05\x06": "a ZIP archive",
    rb"Rar!\x1a": "a RAR archive",
    rb"7z\xbc\xaf": "a 7-Zip archive",
    rb"\x1f\x8b\x08": "a gzip archive",
    rb"\xd0\xcf\x11\xe0": "an Office document",
    rb"\{\\rtf": "an RTF document",
    rb"SQLite format 3": "an SQLite database, such as a project",
    rb".{4}Standard (Jet|ACE) DB": "an Access or gINT database",
    rb"MATLAB \d": "a MATLAB file",
    rb"\x89HDF": "an HDF5 file",
    rb"\x93NUMPY": "a NumPy array",
    rb"TDSm": "a TDMS file",
    rb"RIFF.{4}WAVE": "a WAV recording",
    rb"AC10\d\d\x00": "a DWG drawing",
    rb"(\x55\x3a|\x3a\x55).{0,3}\x00": "a SEG-2 record",
}
_BY_TEXT = {
    r"#\s*GEFID\s*=|(#.*\n)*?#\s*COLUMNINFO\s*=": GEF,
    r'(.*\n){0,20}?[ \t]*"?GROUP"?[ \t]*[,;\t].*\s*"?HEADING': AGS4,
    r'"\*\*[A-Z]{4}"': "an AGS 3 file",
    r"(#.*\n)*~V": "a LAS log",
    r"<(?s:.*)urn:schemas-microsoft-com:office:spreadsheet": "an Excel 2003 XML workbook",
    r"<(?s:.*)broservices\.nl": "a BRO XML file",
    r"<(?s:.*)diggsml": "a DIGGS file",
    r"(<(?s:.*))?<SeismicData": SDM,
    r"<!doctype html|<(html|table|meta)\b": "a web page",
    r"<\?xml": "an XML file",
    r'\{\s*"|\[\s*\{': "a JSON file",
}


def format_of(content: bytes) -> str | None:
    """What a file is, with its article, if its first bytes tell.

    >>> format_of(b"%PDF-1.7"), format_of(b'"**PROJ"'), format_of(b"depth_m,s_ms")
    ('a PDF', 'an AGS 3 file', None)
    """
    start = content[:_LOOKED_AT_BYTES]
    for signature, name in _BY_BYTES.items():
        if re.match(signature, start, re.DOTALL):
            return name
    opening = text.decode(start).lstrip()
    return next((n for p, n in _BY_TEXT.items() if re.match(p, opening, re.IGNORECASE)), None)
