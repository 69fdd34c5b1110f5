<?xml version="1.0" encoding="UTF-8"?>
<mbeans-descriptors>
  <mbean name="EggTimer" domain="kitchen" description="Counts down the time that an egg needs.">
    <attribute name="eggCount" type="double" writeable="false" description="Eggs that were timed.">
      <descriptor>
        <field name="metricType" value="counter"/>
      </descriptor>
    </attribute>
    <attribute name="firmness" type="java.lang.String" description="How the egg should come out.">
      <descriptor>
        <field name="legalValues" format="json" value='["hard","medium","soft"]'/>
      </descriptor>
    </attribute>
    <attribute name="remaining" type="double" writeable="false" description="The time that is left.">
      <descriptor>
        <field name="units" value="s"/>
      </descriptor>
    </attribute>
    <operation name="start" returnType="double" impact="ACTION_INFO"
               description="Starts the countdown, and tells how many seconds it takes.">
      <parameter name="grams" type="int" description="The weight of the egg"/>
    </operation>
  </mbean>
</mbeans-descriptors>
