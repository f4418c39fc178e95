"""The sections of a report. Each module turns a survey of the workbook into blocks of the document."""
