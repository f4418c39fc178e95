' Binding the calls in a workbook that another computer, or another program, has saved.
Option Explicit
Option Private Module

Private Const MOST_PROBES As Long = 20

Public Sub XlrBind(ByVal book As Workbook)
    Dim calling As New Collection, sheet As Worksheet, defined As Object, cell As Range
    Dim mode As Long, eventsWereOn As Boolean, wasSaved As Boolean, allUnbound As Boolean
    ' What cannot be bound keeps its error, and must not stop the workbook from opening.
    On Error Resume Next
    wasSaved = book.Saved
    For Each defined In book.Names
        BindName defined
    Next defined
    For Each sheet In book.Worksheets
        CollectCalls sheet, calling
    Next sheet

    If calling.Count > 0 Then
        mode = Application.Calculation
        eventsWereOn = Application.EnableEvents
        Application.Calculation = xlCalculationManual
        Application.EnableEvents = False
        allUnbound = Not ReachesUs(calling)
        For Each cell In calling
            BindCell cell, allUnbound
        Next cell
        Application.EnableEvents = eventsWereOn
        Application.Calculation = mode
    End If
    If wasSaved And Not book.Saved Then book.Saved = True
End Sub

Private Sub CollectCalls(ByVal sheet As Worksheet, ByVal calling As Collection)
    Dim area As Range, strip As Range, written As Variant
    Dim above As String, ours As Boolean, down As Long
    ' On a sheet with no formulas, or a protected one, this fails and the caller goes on.
    For Each area In sheet.Cells.SpecialCells(xlCellTypeFormulas).Areas
        For Each strip In area.Columns
            ' In R1C1 a column that was filled down is one formula, so it is read once.
            written = strip.FormulaR1C1
            For down = 1 To strip.Rows.Count
                If LineOf(written, down) <> above Then
                    above = LineOf(written, down)
                    ours = XlrCallsUs(above)
                End If
                If ours Then calling.Add strip.Cells(down, 1)
            Next down
        Next strip
    Next area
End Sub

Private Function LineOf(written As Variant, ByVal down As Long) As String
    If IsArray(written) Then
        LineOf = written(down, 1)
    Else
        LineOf = written
    End If
End Function

' A call that is not bound shows its saved value until it is computed, so a few are computed to see.
Private Function ReachesUs(ByVal calling As Collection) As Boolean
    Dim cell As Range, probes As Long
    XlrWasCalled = False
    For Each cell In calling
        If Bare(cell.Formula) = cell.Formula Then
            XlrCalculate cell
            probes = probes + 1
        End If
        If XlrWasCalled Or probes = MOST_PROBES Then Exit For
    Next cell
    ReachesUs = XlrWasCalled
End Function

Private Sub BindCell(ByVal cell As Range, ByVal unbound As Boolean)
    Dim block As Range, shownAs As String
    If Not (unbound Or ShowsUnknownName(cell) Or Bare(cell.Formula) <> cell.Formula) Then Exit Sub
    Set block = cell
    If cell.HasArray Then Set block = cell.CurrentArray
    If block.Row <> cell.Row Or block.Column <> cell.Column Then Exit Sub

    ' A cell in the text format would take the formula for text.
    shownAs = cell.NumberFormat
    If shownAs = "@" Then block.NumberFormat = "General"
    On Error Resume Next
    If cell.HasArray Then
        block.FormulaArray = Bare(cell.FormulaArray)
    Else
        EnterAgain cell
    End If
    If shownAs = "@" Then block.NumberFormat = shownAs
End Sub

' Formula would stop a result from spilling. Formula2 does not, but Excel 2019 and older lack it.
Private Sub EnterAgain(ByVal cell As Object)
    Dim written As String
    On Error Resume Next
    written = cell.Formula2
    If written = "" Then
        cell.Formula = Bare(cell.Formula)
    Else
        cell.Formula2 = Bare(written)
    End If
End Sub

Private Sub BindName(ByVal defined As Object)
    Dim written As String
    written = defined.RefersTo
    If Not XlrCallsUs(written) Then Exit Sub
    If Bare(written) <> written Then defined.RefersTo = Bare(written)
End Sub

Private Function ShowsUnknownName(ByVal cell As Range) As Boolean
    If IsError(cell.Value2) Then ShowsUnknownName = (CStr(cell.Value2) = CStr(CVErr(xlErrName)))
End Function

Private Function Bare(ByVal written As String) As String
    Dim piece As Variant, bareCall As String, joined As String
    For Each piece In XlrPieces(written)
        bareCall = XlrBareCall(piece)
        If bareCall = "" Then
            joined = joined & piece
        Else
            joined = joined & bareCall
        End If
    Next piece
    Bare = joined
End Function
