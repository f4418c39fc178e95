"""Reports: `reading` surveys a computed workbook, `sections` make a document of it, and `forms` draw that."""
