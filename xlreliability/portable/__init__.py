"""Workbooks that travel: between machines (`repair`), and to people with no add-in (`export`)."""
