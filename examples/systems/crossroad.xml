<?xml version="1.0" encoding="UTF-8"?>
<!-- Two lanes cross. The light of one leads, and that of the other follows it (Adekunle 5). -->
<system xmlns="urn:harelay:system:1" name="crossroad">
  <!-- The mean time between failures, and the time to repair one. -->
  <parameter name="uptime" value="2min"/>
  <parameter name="repair" value="15s"/>
  <input name="failure"/>
  <input name="recovery"/>

  <template name="road">
    <input name="light"/>
    <generator name="cars" event="car" interval="uniform(2s, 6s)"/>
    <chart name="lane" src="charts/lane.scxml"/>
    <sink name="passed"/>
    <couple from="cars light" to="lane"/>
    <couple from="lane.pass" to="passed"/>
  </template>

  <generator name="faults" event="failure" interval="exponential($uptime)"/>
  <delay name="repair" time="$repair"/>
  <chart name="leader" src="charts/leading-light.scxml"/>
  <chart name="follower" src="charts/following-light.scxml"/>
  <component name="north" type="road"/>
  <component name="east" type="road"/>

  <couple from="faults" to="repair"/>
  <couple from="faults failure" to="leader.failure"/>
  <couple from="repair recovery" to="leader.recovery"/>
  <couple from="leader" to="follower north.light"/>
  <couple from="follower" to="east.light"/>
</system>
