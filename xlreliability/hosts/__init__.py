"""The add-ins for Excel and LibreOffice Calc. Both are generated from the catalogue and call `cells.call`."""
