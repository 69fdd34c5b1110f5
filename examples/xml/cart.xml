<?xml version="1.0" encoding="UTF-8"?>
<mbeans-descriptors xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
                    xsi:noNamespaceSchemaLocation="../../schemas/mbeans-descriptors.xsd">
  <mbean name="shop:type=Cart" description="A shopping cart">
    <!-- Adding the prices up is costly, so the sum is kept for five seconds. -->
    <attribute name="total" type="double" writeable="false" description="The price of all items">
      <descriptor>
        <field name="currencyTimeLimit" value="5"/>
      </descriptor>
    </attribute>
    <attribute name="added" type="long" writeable="false" description="Items ever added">
      <descriptor>
        <field name="metricType" value="counter"/>
      </descriptor>
    </attribute>
    <operation name="add" impact="ACTION" description="Adds an item">
      <parameter name="price" type="double"/>
    </operation>
  </mbean>
</mbeans-descriptors>
