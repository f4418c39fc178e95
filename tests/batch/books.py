"""Workbooks and tasks for the tests of batches. Workers import this module."""

import os
from statistics import NormalDist

import openpyxl
from click.testing import CliRunner
from openpyxl.workbook.defined_name import DefinedName

from xlreliability.batch.tasks import Outcome
from xlreliability.cli import cli


def write_book(path, load=257.0, spread=39.4):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Part"
    sheet.append(["Load", load])
    sheet.append(["P", f"=P_INTERFERENCE(413,56,B1,{spread})"])
    book.defined_names["load"] = DefinedName("load", attr_text="Part!$B$1")
    book.defined_names["P_part"] = DefinedName("P_part", attr_text="Part!$B$2")
    path.parent.mkdir(exist_ok=True)
    book.save(path)
    return path


def expected_p(load):
    return NormalDist().cdf((413 - load) / (56**2 + 39.4**2) ** 0.5)


def saved_p(path):
    return openpyxl.load_workbook(path, data_only=True)["Part"]["B2"].value


def index_rows(path, sheet="Results"):
    header, *rows = openpyxl.load_workbook(path)[sheet].values
    return [dict(zip(header, row, strict=True)) for row in rows]


def run(*args):
    return CliRunner().invoke(cli, list(map(str, args)), catch_exceptions=False)


def fragile_task(label, data):
    if data == b"die":
        os._exit(3)
    if data == b"raise":
        raise MemoryError("too large")
    return Outcome(content=data.upper())


def meddling_task(label, data):
    with open(label, "wb") as book:
        book.write(b"saved meanwhile")
    return Outcome(content=b"computed")
