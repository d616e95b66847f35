"""What can be taken away: tables, the workbook and the report."""
