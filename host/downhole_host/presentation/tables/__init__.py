"""Tables, described once for the terminal, the page, the report and the workbook."""
