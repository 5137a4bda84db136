<nodes>
    <node id="start" x="0" y="0"/>
    <node id="merge1" x="700" y="0"/>
    <node id="drop1" x="920" y="0"/>
    <node id="merge2" x="1700" y="0"/>
    <node id="drop2" x="1920" y="0"/>
    <node id="diverge" x="2250" y="0"/>
    <node id="merge3" x="2600" y="0"/>
    <node id="drop3" x="2820" y="0"/>
    <node id="end" x="3200" y="0"/>
    <node id="street1" x="280" y="-220"/>
    <node id="meter1" x="590" y="-35" type="traffic_light"/>
    <node id="street2" x="1480" y="-350"/>
    <node id="meter2" x="1595" y="-35" type="traffic_light"/>
    <node id="street3" x="2420" y="-500"/>
    <node id="street" x="2380" y="-90"/>
</nodes>
