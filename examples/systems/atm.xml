<?xml version="1.0" encoding="UTF-8"?>
<!-- A cash machine, and customers who come at a steady rate and answer at random (Sanz 9). -->
<system xmlns="urn:harelay:system:1" name="atm">
  <parameter name="customers" value="inf"/>
  <!-- The chances of a wrong PIN, and of asking for more than the balance. -->
  <parameter name="wrong" value="0.3"/>
  <parameter name="greedy" value="0.2"/>
  <input name="card"/>
  <output name="cash"/>
  <output name="eject"/>

  <!-- Someone types an answer, and the bank checks it. -->
  <template name="check">
    <parameter name="refusal"/>
    <input name="in"/>
    <output name="refused"/>
    <output name="accepted"/>
    <delay name="typing" time="uniform(3s, 12s)"/>
    <switch name="bank" cond="uniform(0, 1) &lt; $refusal"/>
    <couple from="in" to="typing"/>
    <couple from="typing" to="bank"/>
    <couple from="bank.yes" to="refused"/>
    <couple from="bank.no" to="accepted"/>
  </template>

  <generator name="cards" event="card" interval="30s" start="0" limit="$customers"/>
  <chart name="teller" src="charts/teller.scxml"/>
  <component name="pin" type="check" refusal="$wrong"/>
  <component name="amount" type="check" refusal="$greedy"/>
  <delay name="dispenser" time="4s"/>

  <couple from="cards card" to="teller.card"/>
  <couple from="teller.ask_pin" to="pin"/>
  <couple from="pin.refused" to="teller.pin_wrong"/>
  <couple from="pin.accepted" to="teller.pin_right"/>
  <couple from="teller.ask_amount" to="amount"/>
  <couple from="amount.refused" to="teller.too_much"/>
  <couple from="amount.accepted" to="teller.covered"/>
  <couple from="teller.pay" to="dispenser"/>
  <couple from="dispenser" to="teller.paid cash"/>
  <couple from="teller.eject" to="eject"/>
</system>
