<?xml version="1.0" encoding="UTF-8"?>
<!-- Routers that scan the messages which they were warned of, in an experimental frame (Elamvazhuthi 5). -->
<system xmlns="urn:harelay:system:1" name="antivirus">
  <parameter name="scanner" value="quick" choices="quick thorough"/>
  <parameter name="routers" value="2"/>
  <parameter name="messages" value="1000"/>

  <template name="scanner" default="quick">
    <input name="in"/>
    <output name="out"/>
    <output name="virus"/>
    <specialisation name="quick">
      <processor name="scan" time="0.5s"/>
      <switch name="verdict" cond="uniform(0, 1) &lt; 0.6"/>
      <couple from="scan" to="verdict"/>
      <couple from="verdict.yes" to="virus"/>
      <couple from="verdict.no" to="out"/>
    </specialisation>
    <specialisation name="thorough">
      <processor name="scan" time="3s"/>
      <couple from="scan" to="virus"/>
    </specialisation>
    <couple from="in" to="scan"/>
  </template>

  <template name="router">
    <parameter name="scanner"/>
    <input name="in"/>
    <input name="alert"/>
    <output name="out"/>
    <output name="virus"/>
    <processor name="queue" time="0.4s"/>
    <chart name="screen" src="charts/screen.scxml"/>
    <component name="scanner" type="scanner" as="$scanner"/>
    <couple from="in" to="queue"/>
    <couple from="alert" to="screen.alert"/>
    <couple from="queue" to="screen.message"/>
    <couple from="screen.suspect" to="scanner"/>
    <couple from="screen.clean scanner" to="out"/>
    <couple from="scanner.virus" to="virus"/>
  </template>

  <template name="network">
    <parameter name="scanner"/>
    <parameter name="routers"/>
    <input name="in"/>
    <input name="alert"/>
    <output name="out"/>
    <output name="virus"/>
    <component name="router" type="router" count="$routers" scanner="$scanner"/>
    <couple from="in" to="router[0]"/>
    <couple from="alert" to="router.alert"/>
    <couple from="router[$i]" to="router[$i + 1]"/>
    <couple from="router[$routers - 1]" to="out"/>
    <couple from="router.virus" to="virus"/>
  </template>

  <!-- It makes the traffic, and counts what becomes of that. -->
  <template name="frame">
    <parameter name="messages"/>
    <input name="delivered"/>
    <input name="caught"/>
    <output name="message"/>
    <output name="alert"/>
    <generator name="traffic" event="message" interval="exponential(1s)" limit="$messages"/>
    <switch name="infection" cond="uniform(0, 1) &lt; 0.2"/>
    <sink name="infected"/>
    <sink name="deliveries"/>
    <sink name="catches"/>
    <couple from="traffic" to="message infection"/>
    <couple from="infection.yes" to="alert infected"/>
    <couple from="delivered" to="deliveries"/>
    <couple from="caught" to="catches"/>
  </template>

  <component name="frame" type="frame" messages="$messages"/>
  <component name="net" type="network" routers="$routers" scanner="$scanner"/>
  <couple from="frame.message" to="net"/>
  <couple from="frame.alert" to="net.alert"/>
  <couple from="net" to="frame.delivered"/>
  <couple from="net.virus" to="frame.caught"/>
</system>
