"""The three services that the extension gives Calc: the functions, the binding on load, the explanation."""

from __future__ import annotations

import json
import struct
from pathlib import Path
from typing import Any

import unohelper
from com.sun.star.awt.MessageBoxButtons import BUTTONS_OK
from com.sun.star.awt.MessageBoxType import INFOBOX
from com.sun.star.beans import NamedValue
from com.sun.star.lang import XServiceInfo, XServiceName
from com.sun.star.task import XJob
from org.xlreliability import XFunctions

from .binding import bind
from .explaining import explain, report_failure
from .link import Link, NoAnswer

# Calc 7.4 saves a call as this name, a dot and the function's, so it can never change.
ADD_IN = "org.xlreliability.AddIn"
_SERVICES = (ADD_IN, "com.sun.star.sheet.AddIn")

# Calc keeps an error as a NaN whose low bits are the error's number.
_ERRORS = {
    code: struct.unpack("<d", struct.pack("<Q", 0x7FF8_0000_0000_0000 + number))[0]
    for code, number in {"#NUM!": 503, "#VALUE!": 519, "#NAME?": 525, "#N/A": 32767}.items()
}

_settings = json.loads(Path(__file__).with_name("settings.json").read_text(encoding="utf-8"))
_link = Link(_settings["command"], _settings["timeout"])


def _cell_value(result: Any) -> float:
    if type(result) is float:
        return result
    code, sentence = result
    report_failure(sentence)
    return _ERRORS[code]


def _method(name: str) -> Any:
    def method(self: Any, *args: Any) -> Any:
        try:
            result = _link.call(name, args)
        except NoAnswer as error:
            result = "#N/A", str(error)
        if type(result) is list:
            return tuple(tuple(map(_cell_value, row)) for row in result)
        return ((_cell_value(result),),)

    return method


class _Service(unohelper.Base):
    def __init__(self, context: Any) -> None:
        self.context = context


class AddIn(_Service, XFunctions, XServiceName, XServiceInfo):
    def getServiceName(self) -> str:
        return ADD_IN

    def getImplementationName(self) -> str:
        return ADD_IN

    def getSupportedServiceNames(self) -> tuple[str, ...]:
        return _SERVICES

    def supportsService(self, name: str) -> bool:
        return name in _SERVICES


for _name in _settings["functions"]:
    setattr(AddIn, _name, _method(_name))


def _spreadsheet(arguments: Any) -> Any:
    """The document that a job runs for, unless it is of another kind."""
    environment = next(argument.Value for argument in arguments if argument.Name == "Environment")
    given = {each.Name: each.Value for each in environment}
    document = given.get("Model") or given["Frame"].Controller.Model
    return document if document.supportsService("com.sun.star.sheet.SpreadsheetDocument") else None


class Bind(_Service, XJob):
    def execute(self, arguments: Any) -> None:
        document = _spreadsheet(arguments)
        if document:
            bind(document, _settings["functions"])


class Explain(_Service, XJob):
    def execute(self, arguments: Any) -> Any:
        document = _spreadsheet(arguments)
        text = explain(document)
        window = document.CurrentController.Frame.ContainerWindow
        window.Toolkit.createMessageBox(window, INFOBOX, BUTTONS_OK, "xlreliability", text).execute()
        return (NamedValue("Text", text),)


implementations = unohelper.ImplementationHelper()
implementations.addImplementation(AddIn, ADD_IN, _SERVICES)
for _job in (Bind, Explain):
    _job_name = f"org.xlreliability.{_job.__name__}"
    implementations.addImplementation(_job, _job_name, (_job_name,))
