"""What a computed workbook holds, as its reader would see it: tables, labels, checks and charts."""
