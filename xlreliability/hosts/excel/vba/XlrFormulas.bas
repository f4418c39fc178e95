' Reading and computing a cell's formula.
Option Explicit
Option Private Module

Public Const XLR_SEPARATORS As String = " +-*/^&=<>,;%){}@"

' The formula in pieces that join to give it back: a separator, a text in quotes, a reference, a name,
' or a function's name with its opening bracket.
Public Function XlrPieces(ByVal written As String) As Collection
    Dim pieces As New Collection
    Dim piece As String, letter As String, quote As String
    Dim position As Long, depth As Long
    position = 1
    Do While position <= Len(written)
        letter = Mid$(written, position, 1)
        If quote <> "" Then
            If letter = quote Then quote = ""
        ElseIf depth > 0 And letter = "'" Then
            ' In the name of a table's column, an apostrophe makes the next character plain.
            letter = Mid$(written, position, 2)
        ElseIf letter = "[" Then
            depth = depth + 1
        ElseIf letter = "]" Then
            depth = depth - 1
        ElseIf depth = 0 And (letter = """" Or letter = "'") Then
            quote = letter
        End If
        If quote <> "" Or depth > 0 Then
            piece = piece & letter
        ElseIf InStr(XLR_SEPARATORS & vbCrLf, letter) > 0 Then
            If piece <> "" Then pieces.Add piece
            pieces.Add letter
            piece = ""
        ElseIf letter = "(" Then
            pieces.Add piece & letter
            piece = ""
        Else
            piece = piece & letter
        End If
        position = position + Len(letter)
    Loop
    If piece <> "" Then pieces.Add piece
    Set XlrPieces = pieces
End Function

' For a piece that calls one of our functions, in any spelling: its bare name and bracket. Otherwise "".
Public Function XlrBareCall(ByVal piece As String) As String
    Dim cut As Long, prefix As String
    If Right$(piece, 1) <> "(" Then Exit Function
    cut = InStrRev(Replace(piece, "!", "."), ".")
    If Not XlrIsOurs(Mid$(piece, cut + 1, Len(piece) - cut - 1)) Then Exit Function
    prefix = LCase$(Replace(Replace(Left$(piece, cut), "'", ""), "/", "\"))
    Select Case Mid$(prefix, InStrRev(prefix, "\") + 1)
        Case "", "{{ file_name }}!", "_xludf.", "org.xlreliability.addin."
            XlrBareCall = Mid$(piece, cut + 1)
    End Select
End Function

Public Function XlrCallsUs(ByVal written As String) As Boolean
    Dim piece As Variant
    If Not MayCallUs(written) Then Exit Function
    For Each piece In XlrPieces(written)
        If XlrBareCall(piece) <> "" Then XlrCallsUs = True
    Next piece
End Function

' A quick look at the word before each bracket, since every formula of every workbook comes here.
Private Function MayCallUs(ByVal written As String) As Boolean
    Dim bracket As Long, start As Long, ours As Boolean
    bracket = InStr(written, "(")
    Do While bracket > 0 And Not ours
        For start = bracket To 2 Step -1
            If Not Mid$(written, start - 1, 1) Like "[A-Za-z0-9_]" Then Exit For
        Next start
        ours = XlrIsOurs(Mid$(written, start, bracket - start))
        bracket = InStr(bracket + 1, written, "(")
    Loop
    MayCallUs = ours
End Function

Public Sub XlrCalculate(ByVal cell As Range)
    If cell.HasArray Then
        cell.CurrentArray.Calculate
    Else
        cell.Calculate
    End If
End Sub
