<?xml version="1.0" encoding="UTF-8"?>
<!-- Prey x and predators y (Sanz 10). -->
<system xmlns="urn:harelay:system:1" name="lotka-volterra">
  <parameter name="method" value="qss3" choices="qss1 qss2 qss3 liqss2"/>
  <parameter name="quantum" value="1e-4"/>

  <integrator name="x" initial="0.5" der="0.1 * x - 0.1 * x * y" method="$method" quantum="$quantum"/>
  <integrator name="y" initial="0.5" der="-0.1 * y + 0.1 * x * y" method="$method" quantum="$quantum"/>
</system>
