<?xml version="1.0" encoding="UTF-8"?>
<manifest:manifest xmlns:manifest="http://openoffice.org/2001/manifest">
{% for path, kind in [
  ("types.idl", "uno-typelibrary;type=RDB"),
  ("services.py", "uno-component;type=Python"),
  ("CalcAddIns.xcu", "configuration-data"),
  ("Jobs.xcu", "configuration-data"),
  ("Addons.xcu", "configuration-data"),
] %}
  <manifest:file-entry manifest:full-path="{{ path }}" manifest:media-type="application/vnd.sun.star.{{ kind }}"/>
{% endfor %}
</manifest:manifest>
