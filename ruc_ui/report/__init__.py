"""Taking a comparison away: an HTML report, a workbook and CSV files."""
