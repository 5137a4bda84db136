<connections>
    <connection from="ramp1" to="join1" fromLane="0" toLane="0"/>
    <connection from="main0" to="join1" fromLane="0" toLane="1"/>
    <connection from="main0" to="join1" fromLane="1" toLane="2"/>
    <connection from="join1" to="main1" fromLane="1" toLane="0"/>
    <connection from="join1" to="main1" fromLane="2" toLane="1"/>
    <connection from="ramp2" to="join2" fromLane="0" toLane="0"/>
    <connection from="main1" to="join2" fromLane="0" toLane="1"/>
    <connection from="main1" to="join2" fromLane="1" toLane="2"/>
    <connection from="join2" to="main2" fromLane="1" toLane="0"/>
    <connection from="join2" to="main2" fromLane="2" toLane="1"/>
    <connection from="ramp3" to="join3" fromLane="0" toLane="0"/>
    <connection from="main3" to="join3" fromLane="0" toLane="1"/>
    <connection from="main3" to="join3" fromLane="1" toLane="2"/>
    <connection from="join3" to="main4" fromLane="1" toLane="0"/>
    <connection from="join3" to="main4" fromLane="2" toLane="1"/>
</connections>
