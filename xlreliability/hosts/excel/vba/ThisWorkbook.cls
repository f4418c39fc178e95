Option Explicit

Private WithEvents Host As Application
Private justOpened As Workbook

Private Sub Workbook_Open()
    Dim book As Workbook
    XlrRegisterHelp
    Set Host = Application
    For Each book In Application.Workbooks
        XlrBind book
    Next book
End Sub

Private Sub Host_WorkbookOpen(ByVal Wb As Workbook)
    Set justOpened = Wb
    XlrBind Wb
End Sub

' A workbook that leaves Protected View cannot be edited until it is activated.
Private Sub Host_WorkbookActivate(ByVal Wb As Workbook)
    If Wb Is justOpened Then
        Set justOpened = Nothing
        XlrBind Wb
    End If
End Sub

' Here and not at the start, because each window has menus of its own.
Private Sub Host_SheetBeforeRightClick(ByVal Sh As Object, ByVal Target As Range, Cancel As Boolean)
    XlrAddMenuItem
End Sub
