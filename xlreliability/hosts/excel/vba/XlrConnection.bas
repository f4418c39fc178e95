' Starting Python through xlwings' DLL. The paths are fixed here: no workbook or folder has a say in them.
' The DLL's declaration comes from xlwings, under this notice:
'
{{ licence }}
Option Explicit
Option Private Module

#If Win64 Then
Private {{ dlls[64].declaration }}
#Else
Private {{ dlls[32].declaration }}
#End If
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr

' After a failure to start, calls fail at once for this long. Else each cell would wait in its turn.
Private Const PAUSE_SECONDS As Long = 10

Private dllLoaded As Boolean
Private pausedUntil As Date
Private problem As String

' xlwings' server. The DLL starts it when it is not running, also after it has died.
Public Function XlrServer() As Object
    Dim answer As Variant
    If Now < pausedUntil Then Err.Raise 1000, , problem
    If Not dllLoaded Then LoadDll
    If XLPyDLLActivateAuto(answer, ServerCommand(), 1) <> 0 Then GiveUp CStr(answer)
    Set XlrServer = answer
End Function

Private Function ServerCommand() As String
    ServerCommand = {{ command | literal }}
End Function

' Once it is loaded by its path, VBA finds it by its name.
Private Sub LoadDll()
    Dim dllPath As String
#If Win64 Then
    dllPath = {{ dlls[64].path | string | literal }}
#Else
    dllPath = {{ dlls[32].path | string | literal }}
#End If
    If LoadLibraryW(StrPtr(dllPath)) = 0 Then GiveUp "Cannot load " & dllPath & "."
    dllLoaded = True
End Sub

Private Sub GiveUp(ByVal cause As String)
    problem = cause
    pausedUntil = DateAdd("s", PAUSE_SECONDS, Now)
    Err.Raise 1000, , problem
End Sub
