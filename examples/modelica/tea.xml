<?xml version="1.0" encoding="UTF-8"?>
<!-- A chart keeps the water of a Modelica kettle between 80 and 90 °C. -->
<system xmlns="urn:harelay:system:1" name="tea">
  <component name="kettle" src="kettle.mo" type="Kettle" litres="1.5"/>
  <relay name="sensor" low="80" high="90"/>
  <chart name="controller" src="keep-warm.scxml"/>
  <hold name="element"/>

  <couple from="kettle.temperature" to="sensor"/>
  <couple from="sensor.low" to="controller.cold"/>
  <couple from="sensor.high" to="controller.hot"/>
  <couple from="controller.power" to="element"/>
  <couple from="element" to="kettle.power"/>
</system>
