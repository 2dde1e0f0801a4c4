<?xml version="1.0" encoding="UTF-8"?>
<!-- Tells FreeCAD and its Addon Manager where the add-on is in this repository. -->
<package format="1" xmlns="https://wiki.freecad.org/Package_Metadata">
  <name>partrev</name>
  <description>Version control that understands CAD: records each operation, shows what changed, and merges.</description>
  <version>0.1.0</version>
  <date>2027-01-02</date>
  <maintainer email="">The partrev project</maintainer>
  <license file="LICENSE">Apache-2.0</license>
  <icon>src/partrev/addon/icon.svg</icon>
  <freecadmin>1.0.0</freecadmin>
  <pythonmin>3.11</pythonmin>
  <content>
    <workbench>
      <name>partrev</name>
      <subdirectory>src/partrev/addon</subdirectory>
    </workbench>
  </content>
</package>
