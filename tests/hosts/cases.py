"""Formulas that must give the same in Excel and in Calc."""

import csv
from pathlib import Path

from xlreliability.errors import CellError

NUM, VALUE, NA, DIV0, NAME = map(CellError, ("#NUM!", "#VALUE!", "#N/A", "#DIV/0!", "#NAME?"))

with (Path(__file__).parents[1] / "data" / "expected_values.csv").open(encoding="utf-8", newline="") as file:
    EXPECTED_VALUES = [
        (row["formula"], float(row["value"]), float(row["relative_tolerance"]))
        for row in csv.DictReader(file)
    ]

# The cells that the formulas below read. A4, B3 and C3 are blank.
SHEET = {
    **{"A1": 600, "A2": 900, "A3": 720, "A5": "=1/0", "A6": '=""', "A7": "=NA()"},
    **{"B1": 8, "B2": 14, "B4": 17, "C1": 1, "C2": 2, "C4": 1},
    **{"D1": "R", "E1": 10, "F1": 3, "D2": "Q", "E2": 5, "F2": 4},
}
PHI_OF_1 = 0.841344746068543

CELL_RULES = [
    ("RANGE_SD(A1,750)", 25),
    ("range_sd(A1,750)", 25),
    ('RANGE_SD("600"," 750,6 ")', 25.1),
    ('RANGE_SD("many",750)', VALUE),
    ('RANGE_SD(600,"881,000")', VALUE),
    ("RANGE_SD(A6,750)", VALUE),
    ("RANGE_SD(,750)", VALUE),
    ("RANGE_SD(600,750,)", 25),
    ("RANGE_SD(600,750,A4)", 25),
    ("RANGE_SD(600,750,A6)", 25),
    ("P_INTERFERENCE(10,3,5,4,,A4,0)", PHI_OF_1),
    ('P_INTERFERENCE(10,3,5,4," Normal ")', PHI_OF_1),
    ('P_INTERFERENCE(10,3,5,4,"нормальное")', VALUE),
    ("RANGE_SD(A5,750)", DIV0),
    ("RANGE_SD(600,750,A7)", NA),
    ('RANGE_SD("#N/A",750)', VALUE),
    ("RANGE_SD(750,600)", NUM),
    ("RANGE_SD(600,750,-1)", NUM),
    ("RANGE_MEAN(RANGE_SD(750,600),1)", NUM),
    ('IFERROR(RANGE_SD(750,600),"caught")', "caught"),
    ("RANGE_MEAN(0,RANGE_SD(600,750))", 12.5),
    ("INDEX(RANGE_SD(A1:A3,750),1,1)", 25),
    ("INDEX(RANGE_SD(A1:A3,750),2,1)", NUM),
    ("INDEX(RANGE_SD(A1:A3,750),3,1)", 5),
    ("INDEX(RANGE_SD(A1:A4,750),4,1)", VALUE),
    ("INDEX(RANGE_SD({600,720},750),1,2)", 5),
    ("INDEX(RANGE_SD({600,900},750),1,2)", NUM),
    ("INDEX(RANGE_MEAN({0;2;4},{10,20}),3,1)", 7),
    ("INDEX(RANGE_MEAN({0;2;4},{10,20}),1,2)", 10),
    ("RANGE_MEAN({1;2;3},{4;5})", VALUE),
    ("EQUIVALENT_LOAD(B1:B4,C1:C4,1)", 13.25),
    ('PROPAGATE_SD("R-Q",D1:F3)', 5),
    ('PROPAGATE_SD("R-Q",D1:F2,{1,0.875;0.875,1})', 2),
    ('PROPAGATE_SD("R-Q",D1:F2,A4)', 5),
]
