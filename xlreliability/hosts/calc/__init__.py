"""LibreOffice Calc: an extension that hands each call to a worker process in the user's Python."""

IDENTIFIER = "org.xlreliability.addin"
FILE_NAME = "xlreliability.oxt"
