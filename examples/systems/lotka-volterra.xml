<?xml version="1.0" encoding="UTF-8"?>
<!-- Prey x and predators y (Sanz 10). -->
<system xmlns="urn:harelay:system:1" name="lotka-volterra">
  <parameter name="method" value="qss3" choices="qss1 qss2 qss3"/>
  <parameter name="quantum" value="1e-4"/>

  <integrator name="x" initial="0.5" method="$method" quantum="$quantum"/>
  <integrator name="y" initial="0.5" method="$method" quantum="$quantum"/>
  <function name="dx" expr="0.1 * x - 0.1 * x * y" quantum="$quantum"/>
  <function name="dy" expr="-0.1 * y + 0.1 * x * y" quantum="$quantum"/>

  <couple from="x" to="dx.x dy.x"/>
  <couple from="y" to="dx.y dy.y"/>
  <couple from="dx" to="x"/>
  <couple from="dy" to="y"/>
</system>
