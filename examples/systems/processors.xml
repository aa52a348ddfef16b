<?xml version="1.0" encoding="UTF-8"?>
<!-- Three processors in a chain (Song 6). A job that finds a queue full goes on to the next. -->
<system xmlns="urn:harelay:system:1" name="processors">
  <parameter name="processors" value="3"/>
  <parameter name="queue" value="2"/>

  <generator name="jobs" interval="integer(2, 5)" size="integer(3, 10)"/>
  <processor name="processor" count="$processors" queue="$queue"/>
  <sink name="finished"/>
  <sink name="discarded"/>

  <couple from="jobs" to="processor[0]"/>
  <couple from="processor[$i].discard" to="processor[$i + 1]"/>
  <couple from="processor[$processors - 1].discard" to="discarded"/>
  <couple from="processor" to="finished"/>
</system>
