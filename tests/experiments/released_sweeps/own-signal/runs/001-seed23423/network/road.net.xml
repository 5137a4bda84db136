<?xml version="1.0" encoding="UTF-8"?>

<!-- generated on 2026-12-21T16:22:38.309887+00:00 by Eclipse SUMO netconvert 1.28.0
<netconvertConfiguration xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/netconvertConfiguration.xsd">

    <input>
        <node-files value="plain.nod.xml"/>
        <edge-files value="plain.edg.xml"/>
        <connection-files value="plain.con.xml"/>
    </input>

    <output>
        <output-file value="road.net.xml"/>
    </output>

    <report>
        <xml-validation value="never"/>
    </report>

</netconvertConfiguration>
-->

<net version="1.20" junctionCornerDetail="5" limitTurnSpeed="5.50" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://sumo.dlr.de/xsd/net_file.xsd">

    <location netOffset="0.00,120.00" convBoundary="0.00,0.00,1200.00,120.00" origBoundary="0.00,-120.00,1200.00,0.00" projParameter="!"/>

    <edge id=":B_0" function="internal">
        <lane id=":B_0_0" index="0" speed="20.94" length="3.48" shape="578.31,111.47 579.30,111.78 579.99,111.93 580.70,111.99 581.73,112.00"/>
    </edge>
    <edge id=":B_1" function="internal">
        <lane id=":B_1_0" index="0" speed="30.00" length="3.49" shape="578.23,115.20 581.73,115.20"/>
        <lane id=":B_1_1" index="1" speed="30.00" length="3.49" shape="578.23,118.40 581.73,118.40"/>
    </edge>
    <edge id=":C_0" function="internal">
        <lane id=":C_0_0" index="0" speed="30.00" length="8.00" shape="796.00,115.20 804.00,115.20"/>
        <lane id=":C_0_1" index="1" speed="30.00" length="8.00" shape="796.00,118.40 804.00,118.40"/>
    </edge>
    <edge id=":M_0" function="internal">
        <lane id=":M_0_0" index="0" speed="20.00" length="0.10" shape="505.48,88.47 505.48,88.47"/>
    </edge>

    <edge id="a" from="A" to="B" priority="2" length="600.00">
        <lane id="a_0" index="0" speed="30.00" length="600.00" shape="0.00,115.20 578.23,115.20"/>
        <lane id="a_1" index="1" speed="30.00" length="600.00" shape="0.00,118.40 578.23,118.40"/>
    </edge>
    <edge id="b" from="B" to="C" priority="2" length="200.00">
        <lane id="b_0" index="0" speed="30.00" length="200.00" acceleration="1" shape="581.73,112.00 796.00,112.00"/>
        <lane id="b_1" index="1" speed="30.00" length="200.00" shape="581.73,115.20 796.00,115.20"/>
        <lane id="b_2" index="2" speed="30.00" length="200.00" shape="581.73,118.40 796.00,118.40"/>
    </edge>
    <edge id="c" from="C" to="D" priority="2" length="400.00">
        <lane id="c_0" index="0" speed="30.00" length="400.00" shape="804.00,115.20 1200.00,115.20"/>
        <lane id="c_1" index="1" speed="30.00" length="400.00" shape="804.00,118.40 1200.00,118.40"/>
    </edge>
    <edge id="q" from="S" to="M" priority="1" length="300.00">
        <lane id="q_0" index="0" speed="20.00" length="300.00" shape="220.48,-1.53 505.48,88.47"/>
    </edge>
    <edge id="r" from="M" to="B" priority="1" length="100.00">
        <lane id="r_0" index="0" speed="20.00" length="100.00" shape="505.48,88.47 578.31,111.47"/>
    </edge>

    <tlLogic id="M" type="static" programID="0" offset="0">
        <phase duration="80" state="G"/>
        <phase duration="5"  state="y"/>
        <phase duration="5"  state="r"/>
    </tlLogic>

    <junction id="A" type="dead_end" x="0.00" y="120.00" incLanes="" intLanes="" shape="0.00,120.00 0.00,113.60"/>
    <junction id="B" type="priority" x="600.00" y="120.00" incLanes="r_0 a_0 a_1" intLanes=":B_0_0 :B_1_0 :B_1_1" shape="581.73,120.00 581.73,110.40 580.62,110.38 580.24,110.34 579.85,110.26 579.40,110.14 578.80,109.95 577.83,113.00 578.23,113.60 578.23,120.00">
        <request index="0" response="000" foes="000" cont="0"/>
        <request index="1" response="000" foes="000" cont="0"/>
        <request index="2" response="000" foes="000" cont="0"/>
    </junction>
    <junction id="C" type="priority" x="800.00" y="120.00" incLanes="b_0 b_1 b_2" intLanes=":C_0_0 :C_0_1" shape="804.00,120.00 804.00,113.60 800.97,112.77 799.03,111.23 797.79,110.64 796.00,110.40 796.00,120.00">
        <request index="0" response="00" foes="00" cont="0"/>
        <request index="1" response="00" foes="00" cont="0"/>
    </junction>
    <junction id="D" type="dead_end" x="1200.00" y="120.00" incLanes="c_0 c_1" intLanes="" shape="1200.00,113.60 1200.00,120.00"/>
    <junction id="M" type="traffic_light" x="505.00" y="90.00" incLanes="q_0" intLanes=":M_0_0" shape="505.00,90.00 505.96,86.95 505.00,90.00">
        <request index="0" response="0" foes="0" cont="0"/>
    </junction>
    <junction id="S" type="dead_end" x="220.00" y="0.00" incLanes="" intLanes="" shape="220.00,0.00 220.96,-3.05"/>

    <connection from="a" to="b" fromLane="0" toLane="1" via=":B_1_0" dir="s" state="M"/>
    <connection from="a" to="b" fromLane="1" toLane="2" via=":B_1_1" dir="s" state="M"/>
    <connection from="b" to="c" fromLane="1" toLane="0" via=":C_0_0" dir="s" state="M"/>
    <connection from="b" to="c" fromLane="2" toLane="1" via=":C_0_1" dir="s" state="M"/>
    <connection from="q" to="r" fromLane="0" toLane="0" via=":M_0_0" tl="M" linkIndex="0" dir="s" state="O"/>
    <connection from="r" to="b" fromLane="0" toLane="0" via=":B_0_0" dir="s" state="M"/>

    <connection from=":B_0" to="b" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":B_1" to="b" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from=":B_1" to="b" fromLane="1" toLane="2" dir="s" state="M"/>
    <connection from=":C_0" to="c" fromLane="0" toLane="0" dir="s" state="M"/>
    <connection from=":C_0" to="c" fromLane="1" toLane="1" dir="s" state="M"/>
    <connection from=":M_0" to="r" fromLane="0" toLane="0" dir="s" state="M"/>

</net>
