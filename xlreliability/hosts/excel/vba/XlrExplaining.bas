' The menu item that shows the sentence behind a cell's error. The cell is computed again while we listen.
Option Explicit
Option Private Module

Private Const MENU_TAG As String = "xlreliability.explain"
' A message box holds about 1000 characters.
Private Const MOST_SENTENCES As Long = 3
Private Const MOST_CELLS As Long = 200

Public Sub XlrAddMenuItem()
    Dim bar As Object
    On Error Resume Next
    For Each bar In Application.CommandBars
        If bar.Name = "Cell" Or bar.Name = "List Range Popup" Then AddItemTo bar
    Next bar
End Sub

Private Sub AddItemTo(ByVal bar As Object)
    Dim entry As Object
    If Not bar.FindControl(Tag:=MENU_TAG) Is Nothing Then Exit Sub
    Set entry = bar.Controls.Add(Type:=1, Temporary:=True)
    entry.Tag = MENU_TAG
    entry.Caption = "Explain This Error"
    entry.OnAction = "'" & ThisWorkbook.Name & "'!XlrExplain"
End Sub

Public Sub XlrExplain()
    Dim mode As Long, words As String
    words = "Select a cell that shows an error, such as #NUM!."
    If IsError(ActiveCell.Value2) Then
        mode = Application.Calculation
        ' Else the cells that depend on this one would be computed, and heard, too.
        Application.Calculation = xlCalculationManual
        words = "The cause was not found."
        On Error Resume Next
        words = Explanation(ActiveCell)
        Set XlrHeard = Nothing
        Application.Calculation = mode
    End If
    MsgBox words, vbInformation, "xlreliability"
End Sub

' From the cell itself, or from the one where its error began.
Private Function Explanation(ByVal cell As Range) As String
    Dim waiting As New Collection, seen As String, position As Long
    Queue cell, waiting, seen
    Do While position < waiting.Count And position < MOST_CELLS
        position = position + 1
        Set cell = FormulaCell(waiting(position))
        Set XlrHeard = New Collection
        If XlrCallsUs(cell.Formula) Then XlrCalculate cell
        If XlrHeard.Count > 0 Then Exit Do
        QueueSources cell, waiting, seen
        Set XlrHeard = New Collection
    Loop
    Explanation = Label(cell) & " shows " & cell.Text & Sentences()
End Function

Private Function Sentences() As String
    Dim sentence As Variant, listed As String, shown As Long
    For Each sentence In XlrHeard
        If InStr(listed, sentence) = 0 Then
            shown = shown + 1
            If shown > MOST_SENTENCES Then sentence = "And more."
            listed = listed & vbLf & vbLf & sentence
            If shown > MOST_SENTENCES Then Exit For
        End If
    Next sentence
    If shown = 0 Then listed = vbLf & vbLf & "No xlreliability function was found to raise it. " & _
        "Excel does not make a call that is misspelt, or has too few or too many arguments."
    Sentences = listed
End Function

' The cell whose formula spills into this one, or else the cell itself.
Private Function FormulaCell(ByVal cell As Object) As Range
    Dim found As Range
    On Error Resume Next
    Set found = cell.SpillParent
    If found Is Nothing Then Set found = cell
    Set FormulaCell = found
End Function

Private Sub QueueSources(ByVal cell As Range, ByVal waiting As Collection, seen As String)
    Dim piece As Variant
    If Not cell.HasFormula Then Exit Sub
    ' A piece that is no reference fails, and is passed over.
    On Error Resume Next
    For Each piece In XlrPieces(cell.Formula)
        If InStr(piece, "[") > 0 Then
            ' A table's "this row" means nothing to Evaluate. DirectPrecedents keeps to the active sheet.
            QueueErrors cell.DirectPrecedents, waiting, seen
        ElseIf Right$(piece, 1) <> "(" And InStr(XLR_SEPARATORS, piece) = 0 Then
            QueueErrors cell.Worksheet.Evaluate(piece), waiting, seen
        End If
    Next piece
End Sub

Private Sub QueueErrors(ByVal block As Range, ByVal waiting As Collection, seen As String)
    Dim cell As Range, found As Long
    For Each cell In Application.Intersect(block, block.Worksheet.UsedRange).Cells
        If IsError(cell.Value2) Then
            Queue cell, waiting, seen
            found = found + 1
            If found = MOST_SENTENCES Then Exit For
        End If
    Next cell
End Sub

Private Sub Queue(ByVal cell As Range, ByVal waiting As Collection, seen As String)
    If InStr(seen, "[" & Label(cell) & "]") > 0 Then Exit Sub
    seen = seen & "[" & Label(cell) & "]"
    waiting.Add cell
End Sub

Private Function Label(ByVal cell As Range) As String
    Label = cell.Worksheet.Name & "!" & cell.Address(False, False)
End Function
