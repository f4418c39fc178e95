' The worksheet functions.
Option Explicit
{% for function in functions %}
{% set names = function | argument_names %}

Public Function {{ function.name }}({% for name in names %}{{ "Optional " if loop.index > function.required else "" }}{{ name }}{{ "" if loop.last else ", " }}{% endfor %})
    {{ function.name }} = XlrCall("{{ function.name }}", Array({{ names | join(", ") }}))
End Function
{% endfor %}
