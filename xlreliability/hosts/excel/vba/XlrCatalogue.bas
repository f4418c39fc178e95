' The functions' names, and their help in the Insert Function dialog.
Option Explicit
Option Private Module

Public Function XlrIsOurs(ByVal word As String) As Boolean
    Static known As String
    If known = "" Then
        known = "|"
{% for function in functions %}
        known = known & "{{ function.name }}|"
{% endfor %}
    End If
    XlrIsOurs = InStr(known, "|" & UCase$(word) & "|") > 0
End Function

Public Sub XlrRegisterHelp()
    Dim updating As Boolean
    ' Help is not worth an error message at every start of Excel.
    On Error Resume Next
    updating = Application.ScreenUpdating
    Application.ScreenUpdating = False
    ' MacroOptions refuses a hidden workbook, which an add-in is.
    ThisWorkbook.IsAddin = False
{% for function in functions %}
    Describe_{{ function.name }}
{% endfor %}
    ThisWorkbook.IsAddin = True
    ThisWorkbook.Saved = True
    Application.ScreenUpdating = updating
End Sub

Private Sub Describe(ByVal word As String, ByVal summary As String, texts() As String)
    Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!" & word, Description:=summary, _
        Category:="Reliability", ArgumentDescriptions:=texts
End Sub
{% for function in functions %}

Private Sub Describe_{{ function.name }}()
    Dim texts(1 To {{ function.parameters | length }}) As String
{% for parameter in function.parameters %}
    texts({{ loop.index }}) = {{ parameter | argument_help | help_literal }}
{% endfor %}
    Describe "{{ function.name }}", {{ function.summary | help_literal }}, texts
End Sub
{% endfor %}
