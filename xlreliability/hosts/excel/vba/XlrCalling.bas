' One call: from Excel's arguments to values, through xlwings, and back to numbers and errors.
Option Explicit
Option Private Module

Private Const UDF_MODULE As String = "xlreliability.hosts.excel.udfs"
Private Const SEVERAL_AREAS As Long = 1001

' While this is not Nothing, it collects the sentences of the calls that fail.
Public XlrHeard As Collection
Public XlrWasCalled As Boolean

Public Function XlrCall(ByVal word As String, ByVal given As Variant) As Variant
    On Error GoTo failed
    XlrWasCalled = True
    ' No workbook goes along, since xlwings would look in it for code to import.
    XlrCall = ForCells(XlrServer().CallUDF(UDF_MODULE, CStr(word), AsValues(given)))
    Exit Function
failed:
    If Err.Number = SEVERAL_AREAS Then
        XlrCall = Failure(xlErrValue, word & ": a range has several areas; it must be one rectangle")
    Else
        XlrCall = Failure(xlErrNA, word & ": no answer from Python. " & Err.Description & _
            vbLf & "Run: xlreliability doctor")
    End If
End Function

Private Function AsValues(given As Variant) As Variant
    Dim plain() As Variant, index As Long
    ReDim plain(LBound(given) To UBound(given))
    For index = LBound(given) To UBound(given)
        If IsObject(given(index)) Then
            plain(index) = ValuesIn(given(index))
        Else
            plain(index) = given(index)
        End If
    Next index
    AsValues = plain
End Function

' Value2, because Value rounds a cell in a currency format and makes a date of one in a date format.
Private Function ValuesIn(ByVal block As Range) As Variant
    Dim used As Range
    If block.Areas.Count > 1 Then Err.Raise SEVERAL_AREAS
    If block.Rows.Count = block.Worksheet.Rows.Count Then
        Set used = block.Worksheet.UsedRange
        Set block = block.Resize(used.Row + used.Rows.Count - 1)
    End If
    ValuesIn = block.Value2
End Function

' xlwings hands back one value, a row as a flat array, or a table.
Private Function ForCells(ByVal answer As Variant) As Variant
    Dim down As Long, across As Long
    If Not IsArray(answer) Then
        answer = ForCell(answer)
    ElseIf IsTable(answer) Then
        For down = LBound(answer, 1) To UBound(answer, 1)
            For across = LBound(answer, 2) To UBound(answer, 2)
                answer(down, across) = ForCell(answer(down, across))
            Next across
        Next down
    Else
        For across = LBound(answer) To UBound(answer)
            answer(across) = ForCell(answer(across))
        Next across
    End If
    ForCells = answer
End Function

' Text is a failure: the error's four digits, a space and the sentence.
Private Function ForCell(ByVal answer As Variant) As Variant
    If VarType(answer) = vbString Then
        ForCell = Failure(CLng(Left$(answer, 4)), Mid$(answer, 6))
    Else
        ForCell = answer
    End If
End Function

Private Function Failure(ByVal code As Long, ByVal sentence As String) As Variant
    If Not XlrHeard Is Nothing And sentence <> "" Then XlrHeard.Add sentence
    Failure = CVErr(code)
End Function

Private Function IsTable(answer As Variant) As Boolean
    On Error Resume Next
    IsTable = UBound(answer, 2) >= LBound(answer, 2)
End Function
