"""Excel on Windows: an add-in whose VBA hands each call to xlwings' server in the user's Python."""

# Excel saves this name in every workbook that calls a function, so it can never change.
FILE_NAME = "xlreliability.xlam"
