# It runs in LibreOffice's own Python, and the search for doctests would import it here.
collect_ignore = ["calc_bridge.py"]
