<?xml version="1.0" encoding="UTF-8"?>
<!-- A chart keeps a room between 19 and 21 °C through a winter's day. The room starts cold. -->
<system xmlns="urn:harelay:system:1" name="thermostat" tolerance="1e-6">
  <parameter name="start" value="12"/>

  <table name="outside" src="winter-day.csv" column="temperature"/>
  <integrator name="radiator" initial="$start" der="(room + 45 * heater - radiator) / 10min"/>
  <integrator name="room" initial="$start" der="(radiator - room) / 4h + (outside - room) / 5h"/>

  <relay name="sensor" low="19" high="21"/>
  <chart name="controller" src="charts/thermostat.scxml"/>
  <hold name="heater"/>
  <couple from="room" to="sensor comfort"/>
  <couple from="sensor.low" to="controller.cold"/>
  <couple from="sensor.high" to="controller.warm"/>
  <couple from="controller.power" to="heater"/>
  <couple from="heater" to="duty"/>

  <statistics name="comfort" warm-up="3h"/>
  <statistics name="duty"/>
</system>
