<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="no_cooling">
      <or><basic-event name="valve"/><gate name="no_flow"/></or>
    </define-gate>
    <define-gate name="no_flow">
      <and><gate name="train_a"/><gate name="train_b"/></and>
    </define-gate>
    <define-gate name="train_a">
      <or><basic-event name="pump_a"/><basic-event name="grid"/></or>
    </define-gate>
    <define-gate name="train_b">
      <or>
        <basic-event name="pump_b"/>
        <and><basic-event name="grid"/><basic-event name="diesel"/></and>
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="valve"><float value="2e-5"/></define-basic-event>
    <define-basic-event name="pump_a"><float value="0.01"/></define-basic-event>
    <define-basic-event name="pump_b"><float value="0.01"/></define-basic-event>
    <define-basic-event name="grid"><float value="0.001"/></define-basic-event>
    <define-basic-event name="diesel"><float value="0.03"/></define-basic-event>
  </model-data>
</opsa-mef>
