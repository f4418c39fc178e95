"""The built .xlam, against xlwings' own VBA and the limits that Excel and VBA set."""

import dataclasses
import random
import re
import zipfile
from pathlib import Path

import pytest
import xlwings
from lxml import etree
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.formula._calc.catalog import is_excel_function
from pyopenvba.interpreter._inventory import members_of

from xlreliability.catalogue import FUNCTIONS
from xlreliability.hosts.excel import build, vba_text


def statements(source):
    """The lines of code, joined where they continue, without comments and with texts emptied."""
    lines = re.sub(r'"[^"\n]*"', '""', source.replace("\r", "").replace(" _\n", " ")).splitlines()
    return [code for line in lines if (code := line.partition("'")[0].strip())]


def declared(source):
    """The names of the procedures, parameters, variables and constants."""
    names = []
    for line in statements(source):
        if head := re.match(
            r"(?:Public|Private) (?:Declare PtrSafe )?(?:Sub|Function) (\w+).*?\((.*)\)", line
        ):
            listed = [head[1], *head[2].split(",")]
        elif head := re.match(r"(?:Dim|Static|Public|Private)(?: Const| WithEvents)? (.*)", line):
            listed = head[1].split(",")
        else:
            continue
        names += [re.match(r"(?:\s|Optional |ByVal |ByRef )*(\w*)", entry)[1] for entry in listed]
    return set(names) - {""}


def test_it_is_an_add_in_that_holds_the_generated_code(xlam, vba):
    with zipfile.ZipFile(xlam) as archive:
        assert b"application/vnd.ms-excel.addin.macroEnabled.main+xml" in archive.read("[Content_Types].xml")
        assert etree.fromstring(archive.read("docProps/core.xml")).findtext("{*}title") == "xlreliability"
    sources = build.modules()
    assert set(vba) == {*sources, "Sheet1"}
    for name, source in sources.items():
        assert vba[name].endswith(source.replace("\n", "\r\n"))


def test_the_dll_is_declared_as_this_xlwings_declares_it(vba):
    theirs = Path(xlwings.__file__).with_name("xlwings_custom_addin.bas").read_text(encoding="cp1252")
    ours = re.findall(r"Private (Declare .* XLPyDLLActivateAuto .*)\r", vba["XlrConnection"])
    assert [f"xlwings{bits}-{xlwings.__version__}.dll" for bits in (64, 32)] == [
        d.split('"')[1] for d in ours
    ]
    assert all(declaration in theirs for declaration in ours)
    assert "BSD 3-clause" in vba["XlrConnection"] and "SUCH DAMAGE" in vba["XlrConnection"]


def test_nothing_of_a_workbook_or_its_folder_reaches_the_command_line(vba):
    connection = " ".join(statements(vba["XlrConnection"]))
    assert not re.search("Workbook|Sheet|Application|Environ|CurDir|Open ", connection)
    assert not re.search(r"GetConfig|RunPython|\bShell\b|\.Exec|\.Eval\b", " ".join(vba.values()))


def test_only_the_worksheet_functions_show_in_excel(vba):
    shown = [source for name, source in vba.items() if "Option Private Module" not in source]
    assert re.findall(r"(?m)^Public \w+ (\w+)", "\n".join(shown)) == list(FUNCTIONS)


def test_vbas_limits(vba):
    for source in vba.values():
        assert source.isascii()
        assert max(map(len, source.splitlines())) <= 1023
        assert not re.search(r"(?:.* _\r\n){25}", source)
        # A procedure may compile to 64 kB, in which a character of text takes two bytes.
        assert max(map(len, re.split(r"End (?:Sub|Function)", source))) < 16_000
        names = {name.lower() for name in declared(source)}
        assert not names & (vba_text.RESERVED - {"xlrcall"})
        assert not names & {name.lower() for name in vba}


def test_every_name_is_declared(vba):
    """As Option Explicit demands. The interpreter notices a misspelt name only on a line that it runs."""
    language = {
        *vba_text.RESERVED,
        "explicit",
        "module",
        "ptrsafe",
        "lib",
        "win64",
        "error",
        "failed",
        "object",
    }
    library = """chrw collection dateadd err instr instrrev isarray iserror isobject lcase left mid msgbox now
    range replace right strptr vartype workbook worksheet vbcrlf vbinformation vblf vbstring step ucase
    xlcalculationmanual xlcelltypeformulas xlerrna xlerrname xlerrvalue"""
    known = language | set(library.split()) | set(members_of("Global", "excel"))
    public = re.findall(r"(?m)^Public (?:Sub |Function |Const )?(\w+)", "\n".join(vba.values()))
    for source in vba.values():
        code = source.rpartition("Attribute VB_")[2].partition("\n")[2]
        top, *procedures = re.split(r"(?m)^(?=(?:Public|Private) (?:Sub|Function) )", code)
        shared = {*public, *declared(top), *re.findall(r"(?:Sub|Function) (\w+)", code)}
        for procedure in procedures:
            in_scope = known | {name.lower() for name in shared | declared(procedure)}
            used = re.findall(r"(?<![.\w])([A-Za-z]\w*)\b(?!:=)", "\n".join(statements(procedure)))
            assert {name.lower() for name in used} <= in_scope, procedure


def test_excel_can_take_every_functions_name():
    for name in FUNCTIONS:
        assert re.fullmatch(r"[A-Z][A-Z0-9]*(_[A-Z0-9]+)*", name)
        assert not re.fullmatch(r"[A-Z]{1,3}\d+|(R\d*)?(C\d*)?", name), "it reads as a cell's address"
        assert not is_excel_function(name) and name.lower() not in vba_text.RESERVED
        assert name.lower() not in members_of("Global", "excel")


def test_arguments_that_vba_would_refuse_or_confuse_are_renamed():
    function = FUNCTIONS["KHBETA"]
    names = ["type", "k", "K", "k_", "KHbeta", "Array", "σ", "d1"]
    parameters = tuple(dataclasses.replace(function.parameters[0], name=name) for name in names)
    renamed = vba_text.argument_names(dataclasses.replace(function, parameters=parameters))
    assert renamed == ["type_", "k", "K_", "k__", "KHbeta_", "Array_", "x", "d1"]


@pytest.mark.parametrize("seed", range(8))
def test_any_text_reads_back_from_its_literal(seed):
    chance = random.Random(seed)
    letters = ["a \"'_&:\\", "Иванов", "σ·\n\t", "a" * 40 + '"я'][seed % 4]
    text = "".join(chance.choices(letters, k=chance.choice([0, 1, 20]) if seed < 4 else 260))
    literal = vba_text.literal(text)
    assert literal.isascii() and literal.count(" _\n") <= 24 and max(map(len, literal.splitlines())) < 900
    app = ExcelApplication()
    app.add_module(f"Function Back()\nBack = {literal}\nEnd Function", name="Trial")
    assert app.run("Back") == text


def test_long_help_is_cut_at_a_word():
    assert ExcelApplication().evaluate(vba_text.help_literal("word " * 60)) == "word " * 49 + "word..."
