"""The code that is packed into the extension.

It runs in LibreOffice's own Python, which may be as old as 3.8 and has neither xlreliability nor numpy.
"""
