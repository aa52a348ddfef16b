<?xml version="1.0" encoding="UTF-8"?>
<!-- An M/M/1 queue. In theory a job stays 1 / (service - arrival) seconds, which is done.mean. -->
<system xmlns="urn:harelay:system:1" name="mm1">
  <parameter name="arrival" value="0.5"/>
  <parameter name="service" value="1"/>

  <generator name="jobs" interval="exponential(1 / $arrival)"/>
  <processor name="server" time="exponential(1 / $service)"/>
  <sink name="done"/>

  <couple from="jobs" to="server"/>
  <couple from="server" to="done"/>
</system>
