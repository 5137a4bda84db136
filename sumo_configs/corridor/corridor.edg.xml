<edges>
    <edge id="main0" from="start" to="merge1" numLanes="2" speed="27.78" priority="2"/>
    <edge id="join1" from="merge1" to="drop1" numLanes="3" speed="27.78" priority="2"/>
    <edge id="main1" from="drop1" to="merge2" numLanes="2" speed="27.78" priority="2"/>
    <edge id="join2" from="merge2" to="drop2" numLanes="3" speed="27.78" priority="2"/>
    <edge id="main2" from="drop2" to="diverge" numLanes="2" speed="27.78" priority="2"/>
    <edge id="main3" from="diverge" to="merge3" numLanes="2" speed="27.78" priority="2"/>
    <edge id="join3" from="merge3" to="drop3" numLanes="3" speed="27.78" priority="2"/>
    <edge id="main4" from="drop3" to="end" numLanes="2" speed="27.78" priority="2"/>
    <edge id="exit" from="diverge" to="street" speed="19.44" priority="1" shape="2250,-3.2 2330,-25 2380,-90"/>
    <edge id="queue1" from="street1" to="meter1" speed="16.67" priority="1"/>
    <edge id="ramp1" from="meter1" to="merge1" speed="22.22" priority="1"/>
    <edge id="queue2" from="street2" to="meter2" speed="16.67" priority="1" shape="1480,-350 1540,-80 1560,-50 1595,-35"/>
    <edge id="ramp2" from="meter2" to="merge2" speed="22.22" priority="1"/>
    <edge id="ramp3" from="street3" to="merge3" speed="22.22" priority="1" shape="2420,-500 2440,-90 2460,-50 2495,-33 2600,0"/>
</edges>
