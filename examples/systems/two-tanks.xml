<?xml version="1.0" encoding="UTF-8"?>
<!-- A chart fills one tank, lets it run into a second, and drains that (Sanz 11). -->
<system xmlns="urn:harelay:system:1" name="two-tanks">
  <!-- With 0, it waits for the input `start`. -->
  <parameter name="autostart" value="1" choices="0 1"/>
  <parameter name="quantum" value="1e-6"/>
  <input name="start"/>
  <input name="stop"/>
  <input name="shut"/>

  <template name="tank">
    <parameter name="valve"/>
    <parameter name="quantum"/>
    <input name="inflow"/>
    <input name="valves"/>
    <output name="outflow"/>
    <output name="full"/>
    <output name="wet"/>
    <output name="empty"/>

    <hold name="valve" expr="$valve"/>
    <function name="outlet" expr="open * 0.2 * sqrt(2 * 9.81 * max(level, 0))" quantum="$quantum"/>
    <sum name="balance" weights="1 -1"/>
    <integrator name="level" quantum="$quantum"/>
    <cross-up name="is_full" level="0.98"/>
    <cross-up name="is_wet" level="0.002"/>
    <cross-down name="is_empty" level="0.001"/>

    <couple from="valves" to="valve"/>
    <couple from="valve" to="outlet.open"/>
    <couple from="inflow" to="balance.in1"/>
    <couple from="outlet" to="balance.in2 outflow"/>
    <couple from="balance" to="level"/>
    <couple from="level" to="outlet.level is_full is_wet is_empty"/>
    <couple from="is_full" to="full"/>
    <couple from="is_wet" to="wet"/>
    <couple from="is_empty" to="empty"/>
  </template>

  <generator name="operator" event="start" interval="0" limit="$autostart"/>
  <chart name="controller" src="charts/tanks.scxml"/>
  <hold name="inlet" expr="v1"/>
  <component name="tank1" type="tank" valve="v2" quantum="$quantum"/>
  <component name="tank2" type="tank" valve="v3" quantum="$quantum"/>

  <couple from="operator start stop shut" to="controller"/>
  <couple from="controller.valves" to="inlet tank1.valves tank2.valves"/>
  <couple from="inlet" to="tank1.inflow"/>
  <couple from="tank1.outflow" to="tank2.inflow"/>
  <couple from="tank1.full" to="controller.full1"/>
  <couple from="tank1.wet" to="controller.wet1"/>
  <couple from="tank1.empty" to="controller.empty1"/>
  <couple from="tank2.wet" to="controller.wet2"/>
  <couple from="tank2.empty" to="controller.empty2"/>
</system>
